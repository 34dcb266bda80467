"""What is checked when a model is declared: its names, its text, and every key that refers to a name."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from numbers import Real
from typing import NamedTuple

from macrorisk.errors import ModelError, unknown_name
from macrorisk.model import names, syntax
from macrorisk.model.equations import EquationSystem
from macrorisk.model.grid import Axis, Grid, Uniform
from macrorisk.model.switching import Switching

_QUADRATURE_RULES = ("hermite", "rouwenhorst")
#: By difflib's measure, one wrong letter in five. Shorter names are often that alike on purpose.
_ALIKE = 0.8


class _Text(NamedTuple):
    """An expression, with the names that it may use: ``plain`` ones, and ``timed`` ones that lead or lag."""

    text: str
    where: str
    plain: Collection[str]
    timed: Collection[str] = ()
    in_equation: bool = False
    rewritten: bool = False


def check_declaration(model: EquationSystem, grid: Grid | None, switching: Switching | None) -> None:
    """Raise ModelError at the first fault in the equations, the steady state, the grid or the chains."""
    grid, switching = grid or Grid({}), switching or Switching()
    _check_names(model, grid)
    require_known(
        model,
        ("variable in logs", model.logs, model.declared_variables),
        ("variable in guess", model.guess, model.declared_variables),
    )
    require_numbers(model, "guess", model.guess)
    _check_shocks(model)
    _check_grid(model, grid)
    _check_switching(model, switching)

    texts = [*_equation_texts(model, grid), *_other_texts(model, grid, switching)]
    in_equations: set[str] = set()
    used = {name for chain in switching.chains.values() for name in chain.volatilities}
    declared = frozenset(model.written_names)
    for text, where, plain, timed, in_equation, rewritten in texts:
        found = syntax.check(
            text, where, plain, timed, expectations=in_equation, rewritten=rewritten, declared=declared
        )
        (in_equations if in_equation else used).update(name for name, _ in found)
    _check_spellings(model, (each.text for each in texts))
    _check_count(model, in_equations)
    _check_constants(model, used | in_equations)


def require_known(model: EquationSystem, *lists: tuple[str, Iterable[str], Collection[str]]) -> None:
    """Each list is a kind of name in words, the names given, and those that exist."""
    for kind, given, known in lists:
        for name in given:
            if name not in known:
                raise ModelError(f"model {model.name!r}: " + unknown_name(kind, str(name), known))


def require_numbers(model: EquationSystem, field: str, values: Mapping[str, object]) -> None:
    """Refuse an entry of this field that is no finite number."""
    for name, value in values.items():
        if not isinstance(value, Real) or not math.isfinite(value):
            raise ModelError(
                f"model {model.name!r}: {field}[{name!r}] must be a finite number, not {value!r}."
            )


def _check_names(model: EquationSystem, grid: Grid) -> None:
    declared = [*model.written_names, *grid.conditional_sd]
    for name in declared:
        if not names.is_name(name) or name.startswith("_"):
            raise ModelError(
                f"model {model.name!r}: {name!r} is not a name; start with a letter, and go on with letters, "
                "digits or underscores."
            )
        if name == names.AT_BOUND:
            raise ModelError(f"model {model.name!r}: the name {name!r} is reserved; choose another.")
    for name, count in Counter(map(names.letters, declared)).items():
        if count > 1:
            raise ModelError(f"model {model.name!r} declares {name!r} twice.")
    if not model.shocks:
        raise ModelError(f"model {model.name!r} declares no shock.")


def _check_shocks(model: EquationSystem) -> None:
    pairs = model.correlations
    for pair in pairs:
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1] or pair[::-1] in pairs:
            raise ModelError(
                f"model {model.name!r}: correlations needs each pair of two shocks once, as in "
                f"{{('demand', 'supply'): 0.5}}, not {pair!r}."
            )
    require_known(
        model,
        ("shock in shock_sd", model.shock_sd, model.shocks),
        ("shock in correlations", [shock for pair in pairs for shock in pair], model.shocks),
    )
    for name, value in model.shock_sd.items():
        if isinstance(value, Real) and value < 0:
            raise ModelError(f"model {model.name!r}: shock_sd[{name!r}] is negative.")
    require_numbers(model, "settings", {"steady_state_tolerance": model.steady_state_tolerance})


def _check_grid(model: EquationSystem, grid: Grid) -> None:
    for name, axis in grid.axes.items():
        if not isinstance(axis, Axis):
            raise ModelError(f"model {model.name!r}: axis {name!r} must be Uniform or Rouwenhorst: {axis!r}.")
    rules = [axis.rule for axis in grid.axes.values() if isinstance(axis, Uniform)]
    require_known(
        model,
        (
            "variable or shock symbol in the grid's axes",
            grid.axes,
            [*model.declared_variables, *model.shocks.values()],
        ),
        ("variable in the grid's unknowns", grid.unknowns, model.declared_variables),
        ("equation in the grid's overrides", grid.overrides, model.written_equations),
        ("rule of an axis", rules, _QUADRATURE_RULES),
    )


def _check_switching(model: EquationSystem, switching: Switching) -> None:
    grouped = [label for labels in switching.wedges.values() for label in labels]
    switched = [name for chain in switching.chains.values() for name in chain.volatilities]
    require_known(
        model,
        ("equation", [*grouped, *switching.intercepts], model.written_equations),
        ("constant", switched, [*model.parameters, *model.written_constants]),
    )


def _equation_texts(model: EquationSystem, grid: Grid) -> Iterator[_Text]:
    constants = dict.fromkeys([*model.parameters, *model.written_constants])
    timed = dict.fromkeys([*model.declared_variables, *model.shocks.values()])
    for name, text in model.definitions.items():
        where = f"the definition of {name!r}, which may use only earlier ones,"
        yield _Text(str(text), where, constants, timed, in_equation=True, rewritten=True)
        timed = timed | {name: None}
    plain = constants | dict.fromkeys(model.shocks.values())
    for rewritten, equations in ((True, model.written_equations), (False, grid.overrides)):
        allowed = (constants, timed) if rewritten else (plain, model.declared_variables)
        for label, equation in equations.items():
            where = f"equation {label!r}"
            if not isinstance(equation, str):
                raise ModelError(f"{where} must be text, not {equation!r}.")
            for side in syntax.sides(equation, where):
                yield _Text(side, where, allowed[0], allowed[1], in_equation=True, rewritten=rewritten)


def _other_texts(model: EquationSystem, grid: Grid, switching: Switching) -> Iterator[_Text]:
    known = [*model.parameters, *model.guess]
    for name, value in model.steady_state.items():
        yield _Text(str(value), f"the steady state of {name!r}, which may use only earlier entries,", known)
        known = [*known, name]
    constants = [*model.parameters, *model.written_constants]
    for key, value in [*model.shock_sd.items(), *model.correlations.items()]:
        yield _Text(str(value), f"the s.d. or correlation of {key!r}", constants)
    in_point = [*constants, *model.declared_variables]
    for name, axis in grid.axes.items():
        if isinstance(axis, Uniform):
            for width in (axis.half_width, axis.below or 0):
                yield _Text(str(width), f"the width of axis {name!r}", in_point)
    for name, text in grid.conditional_sd.items():
        yield _Text(text, f"conditional s.d. {name!r}", in_point, model.declared_variables)
    entries = list(switching.intercepts.values())
    for chain in switching.chains.values():
        entries += [entry for row in (*chain.transition, *chain.volatilities.values()) for entry in row]
    for entry in entries:
        yield _Text(str(entry), "an entry of `switching`", constants)


def _check_spellings(model: EquationSystem, texts: Iterable[str]) -> None:
    """Refuse two different spellings, such as φ and ϕ, that would mean one declared name."""
    spellings: dict[str, str] = {}
    declared = frozenset(model.written_names)
    for word in syntax.words("\n".join(texts)):
        first = spellings.setdefault(names.meaning(word, declared), word)
        if first != word and names.letters(first) != names.letters(word):
            raise ModelError(
                f"model {model.name!r} uses both {first!r} and {word!r} ({first!a} and {word!a}), which are "
                "different letters. Declare each of them, or use only one."
            )


def _check_count(model: EquationSystem, in_equations: set[str]) -> None:
    unused = ", ".join(name for name in model.declared_variables if name not in in_equations)
    equations, variables = len(model.written_equations), len(model.declared_variables)
    if unused or equations != variables:
        raise ModelError(
            f"model {model.name!r} has {equations} equations for {variables} variables"
            + (f"; no equation has {unused}." if unused else ".")
        )


def _check_constants(model: EquationSystem, used: set[str]) -> None:
    """Any key of ``steady_state`` is a valid constant, so only an unused one can show that it is misspelt."""
    left_out = [
        name
        for name in model.declared_variables
        if name not in model.steady_state and name not in model.guess
    ]
    for constant in model.written_constants:
        if constant in used:
            continue
        for variable in get_close_matches(constant, left_out, cutoff=_ALIKE):
            has_suffix = constant.rstrip("0123456789_") == variable.rstrip("0123456789_")
            if abs(len(constant) - len(variable)) <= 1 and not has_suffix:
                raise ModelError(
                    f"model {model.name!r}: {constant!r} in steady_state is no variable, and is never used. "
                    f"Did you mean {variable!r}?"
                )
