"""Sort a model's equations for the global solver: laws of motion, explicit steps and residuals."""

from dataclasses import dataclass

from macrorisk.errors import ModelError
from macrorisk.model.declaration import Model
from macrorisk.model.grid import Grid, Rouwenhorst
from macrorisk.model.symbolic import Expr, calls, isolate, symbol, without_expectations
from macrorisk.solvers.global_solver.factoring import Factoring, unsolvable


@dataclass(frozen=True)
class Law:
    """x = value(x(-1), parent, shock), where the parent is another exogenous variable or its lag."""

    value: Expr
    shock: Expr
    persistent: bool
    parent: str | None = None
    parent_timing: int = 0


class GlobalSystem:
    """The model as the grid sees it.

    With ``branches``, the values of ``model.branches``, each ``max`` and ``min`` stays on the one given.

    Attributes:
        constraints: The model's bounds, or none on fixed branches.
        laws: The law of each exogenous axis; a shock that is an axis has the law x = shock.
        exogenous, endogenous: The axes, parents first. An endogenous axis holds a lag.
        unknowns: The variables that Newton's method finds.
        steps: The other endogenous variables, each an expression in what comes before it.
        residuals: The equations that are left, as many as there are unknowns.
        factored: The residuals with each expectation replaced by sum_k a_k(today) W_k, where the symbol
            W_k = ``expectations[k]`` stands for next quarter's expected ``integrands[k]``.
        spreads: For each conditional s.d., today's factor and next quarter's.
    """

    def __init__(self, model: Model, grid: Grid, branches: tuple[int, ...] | None = None) -> None:
        self.model, self.grid, symbolic = model, grid, model.symbolic
        self._today, self._leads = {*symbolic.current}, {*symbolic.leads}
        self._dynamic = {*symbolic.lagged, *self._today, *self._leads, *symbolic.shocks}
        self._undate = dict(zip(symbolic.leads, symbolic.current, strict=True))
        overrides = {label: symbolic.parse_equation(text, label) for label, text in grid.overrides.items()}
        equations = symbolic.sides | overrides
        self.constraints = symbolic.constraints if branches is None else []
        if branches is not None:
            first = dict(zip(symbolic.branches, branches, strict=False)).__getitem__
            equations = {
                label: (symbolic.on_branches(left, first), symbolic.on_branches(right, first))
                for label, (left, right) in equations.items()
            }
        self._bounded = self._find_bounded()
        self.laws = self._find_laws(equations)
        self.exogenous = list(self.laws)
        self.endogenous = [name for name in grid.axes if name not in self.laws]
        self.unknowns = list(grid.unknowns) or self._choose_unknowns(equations)
        for name in set(self.unknowns) & self._bounded:
            raise self._error(
                f"{name} has a bound, which interpolation would not respect; make another the unknown"
            )
        self.steps, left, missing = self._order(equations, self.unknowns)
        if missing or len(left) != len(self.unknowns):
            raise self._error(
                f"with the unknowns {', '.join(self.unknowns)}, {len(left)} equations are left over "
                f"({', '.join(left)}) and these variables follow from no single equation: "
                f"{', '.join(sorted(map(str, missing))) or 'none'}. Change the grid's unknowns"
            )
        self.residuals = {label: symbolic.residual(*equations[label]) for label in left}
        factoring = Factoring(model)
        self.factored = [factoring.factor(residual, label) for label, residual in self.residuals.items()]
        self.integrands, self.expectations = factoring.integrands, factoring.expectations
        self.spreads = [factoring.spread(name, text) for name, text in grid.conditional_sd.items()]
        self._check_axes()

    def coordinate(self, axis: str) -> Expr:
        """The symbol whose value an axis holds."""
        return symbol(axis, -1 if axis in self.endogenous else 0)

    def present_values(self) -> list[str]:
        """The unknowns that, like welfare, enter only one equation, linearly, and so move nothing else."""
        found = []
        for name in self.unknowns:
            own = {symbol(name), symbol(name, 1)}
            moved = {symbol(name)}
            for variable, value in self.steps.items():
                if value.free_symbols & moved:
                    moved.add(variable)
            moved |= {symbol(str(variable), 1) for variable in moved}
            homes = [residual for residual in self.residuals.values() if residual.free_symbols & moved]
            if len(homes) != 1 or moved & set(map(symbol, self.endogenous)):
                continue
            home = without_expectations(homes[0])
            kinked = any(call.free_symbols & own for call in calls(home, "max", "min"))
            if (
                not kinked
                and home.free_symbols & moved <= own
                and not any(home.diff(x).free_symbols & own for x in own)
            ):
                found.append(name)
        return found

    def _error(self, cause: str) -> ModelError:
        return unsolvable(self.model, cause)

    def _find_bounded(self) -> set[str]:
        """The variables that equal a max or a min."""
        symbolic = self.model.symbolic
        for constraint in self.constraints:
            if constraint.free_symbols & self._leads:
                raise self._error(
                    f"{constraint} looks ahead. Give what is bounded a variable, as in i = max(0, i_n)"
                )
        pairs = (pair for sides in symbolic.sides.values() for pair in (sides, sides[::-1]))
        return {str(one) for one, other in pairs if one in self._today and other in self.constraints}

    def _find_laws(self, equations: dict[str, tuple[Expr, Expr]]) -> dict[str, Law]:
        """Take the laws of the exogenous axes out of ``equations``.

        A shock with an axis of its own is in no law. The variables that it moves count as endogenous.
        """
        shocks = set(self.model.symbolic.shocks)
        laws = {
            name: Law(symbol(name), symbol(name), False) for name in self.grid.axes if symbol(name) in shocks
        }
        on_axes = set(map(symbol, laws))
        for with_parent in (False, True):
            parents = {symbol(name, timing): (name, timing) for name in laws for timing in (0, -1)}
            for name in [name for name in self.grid.axes if name not in laws]:
                for label, (left, right) in equations.items():
                    present = (left - right).free_symbols & self._dynamic
                    own, others = present & shocks, present - shocks - {symbol(name), symbol(name, -1)}
                    if (
                        len(own) != 1
                        or own & on_axes
                        or len(others) != with_parent
                        or not others <= set(parents)
                    ):
                        continue
                    if (value := isolate(left, right, symbol(name))) is not None:
                        parent = parents[others.pop()] if others else (None, 0)
                        laws[name] = Law(value, own.pop(), symbol(name, -1) in present, *parent)
                        del equations[label]
                        break
        for shock in sorted(shocks, key=str):
            if len(sharing := [name for name, law in laws.items() if law.shock == shock]) > 1:
                raise self._error(
                    f"{' and '.join(sharing)} share the shock {shock}. {_axes_for([str(shock)])}"
                )
        for name, axis in self.grid.axes.items():
            if isinstance(axis, Rouwenhorst) and not self._is_linear_ar1(name, laws.get(name)):
                raise self._error(
                    f"{name!r} does not follow a linear AR(1) law with a shock of its own, "
                    "so give it a Uniform axis"
                )
        return laws

    def _is_linear_ar1(self, name: str, law: Law | None) -> bool:
        if law is None or law.parent:
            return False
        return not any(law.value.diff(x).free_symbols & self._dynamic for x in (symbol(name, -1), law.shock))

    def _order(
        self, equations: dict[str, tuple[Expr, Expr]], unknowns: list[str]
    ) -> tuple[dict[Expr, Expr], list[str], set[Expr]]:
        """The explicit steps, the labels of the equations left over, and the variables not reached."""
        missing = self._today - {symbol(name) for name in (*unknowns, *self.exogenous)}
        left_over, steps = list(equations), {}
        static = {
            label: (left - right).free_symbols
            for label, (left, right) in equations.items()
            if not calls(self.model.symbolic.residual(left, right), "E")
        }
        while True:
            ready = [
                (equations[label][0] not in needed, label, needed.pop())
                for label in left_over
                if len(needed := static.get(label, set()) & missing) == 1
            ]
            for _, label, variable in sorted(ready, key=lambda candidate: candidate[0]):
                if (value := isolate(*equations[label], variable)) is not None:
                    steps[variable] = value
                    missing.remove(variable)
                    left_over.remove(label)
                    break
            else:
                return steps, left_over, missing

    def _choose_unknowns(self, equations: dict[str, tuple[Expr, Expr]]) -> list[str]:
        """Add forward-looking variables while there are any, each time the one that settles most others."""
        unknowns: list[str] = []
        forward = {
            self._undate[x]
            for left, right in equations.values()
            for x in (left - right).free_symbols & self._leads
        }
        while missing := self._order(equations, unknowns)[2]:
            free = missing - set(map(symbol, self._bounded)) or missing
            candidates = [name for name in self.model.variables if symbol(name) in (free & forward or free)]
            unknowns.append(
                min(candidates, key=lambda name: len(self._order(equations, [*unknowns, name])[2]))
            )
        return unknowns

    def _check_axes(self) -> None:
        if not self.integrands:
            raise self._error("no equation has an expectation of next quarter. Use the cloud solver")
        spreads = [factor for spread in self.spreads for factor in spread]
        core = [*self.factored, *self.integrands, *spreads, *map(symbol, self.endogenous)]
        needed = set().union(*(expr.free_symbols for expr in core))
        for variable, value in reversed(self.steps.items()):
            if variable in needed:
                needed |= value.free_symbols
        covered = self._today | {self.coordinate(name) for name in self.grid.axes}
        if lacking := sorted((needed & self._dynamic) - covered, key=str):
            # The axis of an exogenous variable holds today's value. Its shock's axis makes it hold the lag.
            shock_of = {symbol(name, -1): law.shock for name, law in self.laws.items()}
            shocks = {shock_of.get(x, x) for x in lacking} & set(self.model.symbolic.shocks)
            lags = [name for name in self.model.variables if symbol(name, -1) in {*lacking} - {*shock_of}]
            remedies = [f"Add a Uniform axis for {', '.join(lags)}"] * bool(lags)
            remedies += [_axes_for(sorted(map(str, shocks)))] * bool(shocks)
            raise self._error(
                f"the equilibrium depends on {', '.join(map(str, lacking))}, which the grid has no axis for. "
                + ". ".join(remedies)
            )


def _axes_for(shocks: list[str]) -> str:
    """The remedy for shocks that are more than the innovation of one exogenous axis."""
    axes = ", ".join(f"{shock!r}: Rouwenhorst(5)" for shock in shocks)
    return (
        f"Add the axes {{{axes}}}. A variable with such a shock in its law then needs a Uniform axis, which "
        "holds its lag. Or use the cloud solver (--solver cloud), which needs no axes"
    )
