"""Figure 12: how long spells at the ZLB last.

Only the caption is at hand, and the text never refers to the figure. "Each model" is read as the baseline and
the model with capital, and a "ZLB event" as an unbroken run of quarters at the bound in a long simulation.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from macrorisk.papers.rt2017.economies import ergodic_samples
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score
from macrorisk.seeds import seed_for
from macrorisk.solvers.global_solver.solution import GlobalSolution

US_SPELL = 28  # Quarters, 2009Q1 to 2015Q4.
_QUARTERS = 1000  # Of each path.
_RUN_OUT = 100  # The last quarters of a path, which only let earlier spells end.
_BATCHES = 32  # Independent sets of paths, for the standard errors.
_LAST_BAR = 10  # It holds all longer spells too.


def spell_lengths(at_bound: np.ndarray, run_out: int) -> np.ndarray:
    """The lengths of the spells in (quarter, path) that begin after its first quarter and before ``run_out``.

    Choosing spells by when they begin, and not by whether they end, keeps the long ones in.
    """
    changes = np.diff(at_bound.T.astype(np.int8), prepend=0, append=0)
    begins, ends = np.nonzero(changes == 1)[1], np.nonzero(changes == -1)[1]
    return (ends - begins)[(begins > 0) & (begins < len(at_bound) - run_out)]


def figure12(economies: Mapping[str, GlobalSolution], paths: int, seed: int) -> Figure:
    """A panel for each of ``economies``, under its title."""
    figure, grid = style.panels(1, len(economies), sharey=True)
    bars, notes, rare = np.arange(1, _LAST_BAR + 1), [], []
    percents = {}
    for axes, (title, economy) in zip(grid, economies.items(), strict=True):
        batches, frequency = _simulate(economy, paths, seed)
        lengths = pd.concat(batches)
        percent = 100 * lengths.value_counts(normalize=True).sort_index()
        percents[title] = percent.rename_axis("quarters")
        shown = percent.groupby(lambda length: min(length, _LAST_BAR)).sum()
        axes.bar(shown.index, shown, color=style.COLORS[0])
        if len(lengths):
            mean, se = lengths.mean(), pd.Series([batch.mean() for batch in batches]).sem()
            axes.axvline(mean, label=f"Expected: {mean:.2f} quarters", **style.line(1))
            axes.legend()
            notes.append(
                f"{title}: {frequency:.2%} of quarters are at the bound, in {len(lengths):,} spells. Their "
                f"mean has a standard error of {se:.2f}, and the longest lasts {lengths.max()} quarters."
            )
        else:
            notes.append(f"{title}: the bound never binds.")
        axes.set(title=title, xlabel="Quarters in a row at the ZLB", xlim=(0.4, _LAST_BAR + 0.6))
        axes.set_xticks(bars, [*map(str, bars[:-1]), f"{_LAST_BAR}+"])
        rare.append(percent[percent.index >= US_SPELL].sum() < 1)
    grid[0].set(ylabel="Percent of spells")
    return Figure(
        figure,
        pd.concat(percents, names=["model"]).to_frame("percent"),
        " ".join(["Spells in simulations from the ergodic distribution.", *notes]),
        [Score("under 1% of spells last as long as that of 2009 to 2015", all(rare))],
    )


def _simulate(economy: GlobalSolution, paths: int, seed: int) -> tuple[list[pd.Series], float]:
    """The lengths of each batch's spells, and the share of all quarters that are at the bound."""
    batches, shares = [], []
    for batch in range(_BATCHES):
        own_seed = seed_for(seed, "figure12", batch)
        at_bound = ergodic_samples(economy, ["at_bound"], _QUARTERS, -(-paths // _BATCHES), own_seed)[:, 0]
        batches.append(pd.Series(spell_lengths(at_bound, _RUN_OUT)))
        shares.append(at_bound.mean())
    return batches, float(np.mean(shares))
