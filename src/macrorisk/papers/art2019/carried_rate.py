"""The small model with government, restated so that its global solution needs one axis fewer."""

from dataclasses import replace

from macrorisk.model.declaration import Model

_GROWTH_AT_USUAL_SHARE = "z*gdp*(1 - gbar)/(zbar*c(-1))"


def with_carried_rate(model: Model) -> Model:
    """The same economy, with one state in place of the grid's lagged notional rate and private share.

    Those two affect the equilibrium only in the policy rule, through i_n(-1)^rho_i times
    private(-1)^(phi_y (1 - rho_i)). So ``carried`` holds their product, in the units of the rate. A model
    without government comes back as it is.
    """
    if model.grid is None or "private" not in model.grid.axes:
        return model
    rule = model.equations["notional rate"].replace("i_n(-1)", "carried(-1)")
    equations = {
        "notional rate": rule.replace("yg", f"({_GROWTH_AT_USUAL_SHARE})"),
        "carried rate": "carried = i_n*(private/(1 - gbar))^(phi_y*(1 - rho_i)/rho_i)",
    }
    axes = {
        "carried" if name == "i_n" else name: axis
        for name, axis in model.grid.axes.items()
        if name != "private"
    }
    return replace(
        model,
        variables=[*model.variables, "carried"],
        equations={**model.equations, **equations},
        steady_state={**model.steady_state, "carried": "i_n"},
        grid=replace(model.grid, axes=axes),
    )
