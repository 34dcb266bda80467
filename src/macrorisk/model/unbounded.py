"""The same model without its bounds, for counterfactuals."""

from dataclasses import replace

from macrorisk.errors import InputError
from macrorisk.model import syntax
from macrorisk.model.declaration import Model
from macrorisk.model.names import AT_BOUND, meaning
from macrorisk.model.terms import CALL, Term


def without_bounds(model: Model) -> Model:
    """``model`` with each ``max`` and ``min`` of variables replaced by the argument that holds at rest.

    Raises:
        InputError: The model has no bound, or a constant bound binds in its steady state.
    """
    if not len(model.local.constrained):
        raise InputError(f"model {model.name!r} has no bound to take away.")
    point = model.local.steady_point(model.parameter_vector())
    if model.local.binds_at_rest(point):
        raise InputError(
            f"a bound of model {model.name!r} binds in the steady state, which would be another without it."
        )
    values = dict(zip(model.point_names, point.tolist(), strict=True)) | dict.fromkeys(
        model.shocks.values(), 0.0
    )
    moving = {*model.variables, *model.shocks.values(), *model.definitions} - {*model.plain.constants}
    functions = syntax.NUMERIC | dict.fromkeys((syntax.EXPECTATION, syntax.STEADY_STATE), float)

    def at_rest(text: str) -> float:
        return float(
            syntax.fold(text, "a bound", lambda name, _: values[meaning(name, values)], functions, moving)
        )

    def slack(term: Term) -> Term:
        if term.kind == CALL and term.name in ("max", "min") and not moving.isdisjoint(term.names()):
            return slack(syntax.NUMERIC[term.name](term.parts, key=lambda part: at_rest(str(part))))
        return term.with_parts(slack)

    def rewritten(text: str) -> str:
        if {"max", "min"}.isdisjoint(syntax.words(text)):
            return text
        sides = syntax.without_comments(text).split("=")
        return " = ".join(
            str(slack(syntax.as_term(side, "a bound", model.written_names, moving))) for side in sides
        )

    for name, text in model.definitions.items():
        values[name] = at_rest(str(text))
    equations = {label: rewritten(text) for label, text in model.written_equations.items()}
    grid = model.grid
    if grid is not None:  # An override of another equation may have a floor that only tames far corners.
        overrides = {
            label: text if equations[label] == model.equations[label] else rewritten(text)
            for label, text in grid.overrides.items()
        }
        grid = replace(grid, overrides=overrides)
    return replace(
        model,
        equations=equations,
        definitions={name: rewritten(str(text)) for name, text in model.definitions.items()},
        grid=grid,
        reported=[name for name in model.reported if name != AT_BOUND],
        response_scale={name: scale for name, scale in model.response_scale.items() if name != AT_BOUND},
    )
