"""Figure 7: errors in the Euler equation and the Phillips curve between the nodes, by direct quadrature."""

import numpy as np
import pandas as pd

from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score
from macrorisk.seeds import seed_for
from macrorisk.solvers.global_solver.direct import Where, euler_errors
from macrorisk.solvers.global_solver.solution import GlobalSolution

_EQUATIONS = {"euler": "Euler equation", "phillips": "Phillips curve"}
_STATES: dict[Where, str] = {"between": "Spread over the grid", "simulated": "Simulated from the model"}
_BINS = np.arange(-8, 0.01, 0.25)


def log_errors(solution: GlobalSolution, where: Where, count: int, seed: int) -> pd.DataFrame:
    """Base-10 logarithms of the two equations' absolute errors at random states."""
    errors = euler_errors(solution, where, count=count, seed=seed)[list(_EQUATIONS)]
    return np.log10(errors.abs().clip(lower=np.finfo(float).eps))


def figure7(solution: GlobalSolution, count: int, seed: int) -> Figure:
    """Errors at ``count`` states of each kind."""
    errors = {where: log_errors(solution, where, count, seed_for(seed, where)) for where in _STATES}
    on_nodes = log_errors(solution, "nodes", count, seed_for(seed, "nodes"))
    figure, grid = style.panels(1, 2, sharey=True)
    shares, scores = {}, []
    for axes, (equation, title) in zip(grid, _EQUATIONS.items(), strict=True):
        for number, (where, label) in enumerate(_STATES.items()):
            values = errors[where][equation]
            share = 100 * np.histogram(values.clip(_BINS[0], _BINS[-1]), _BINS)[0] / count
            shares[equation, where] = pd.Series(share, (_BINS[:-1] + _BINS[1:]) / 2)
            if number == 0:
                axes.stairs(share, _BINS, fill=True, color=style.COLORS[0], alpha=0.2, linewidth=0)
            axes.stairs(share, _BINS, label=label, linewidth=1.2, **style.line(number))
        between = errors["between"][equation]
        axes.set(
            title=f"{title}, mean {between.mean():.2f}".replace("-", "−"),
            xlabel="Absolute error, base-10 logarithm",
        )
        scores.append(Score(f"mean error, {title}", between.mean(), between.sem()))
    grid[0].set(ylabel="Percent of states")
    style.legend(figure)
    scores.append(Score("largest error on the nodes", on_nodes.max(axis=None)))
    notes = (
        f"Errors at {count:,} random states of each kind. The paper's measure, and the mean in each "
        "title, is for states spread between the nodes of growth, the risk premium and the policy state."
    )
    return Figure(
        figure,
        pd.concat(shares, names=["equation", "states", "log10_error"]).to_frame("percent"),
        notes,
        scores,
    )
