"""Table 5 and Figure 5: spells at the bound in a long simulation of the medium-scale model."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from macrorisk.model.declaration import AT_BOUND
from macrorisk.papers.art2019.designs import PAPER_SPELLS, QUARTERS
from macrorisk.papers.art2019.generators import ergodic_states
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score, Table
from macrorisk.seeds import seed_for
from macrorisk.solvers.solution import Solution

LENGTHS = PAPER_SPELLS[1:]
_GROUPS, _PATHS = 16, 64  # Independent groups of paths give the standard errors.
_PAPER_DATA_SETS = 50
_SOLUTIONS = {"medium": "Linear interpolation", "refined": "Quadratic interpolation"}
Counts = Mapping[str, np.ndarray]
"""What `simulate_spells` returns."""


def count_spells(binds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two histograms by length, (QUARTERS + 1,), from flags (paths, quarters) of a binding bound.

    The first counts complete spells; its last entry includes longer ones. The second counts the windows of
    QUARTERS quarters that begin and end off the bound and hold no spell or one, by its length.
    """
    changes = np.diff(binds.astype(np.int8), axis=1, prepend=0, append=0)
    first, after = np.nonzero(changes == 1)[1], np.nonzero(changes == -1)[1]
    lengths = (after - first)[(first > 0) & (after < binds.shape[1])]

    def in_window(flags: np.ndarray) -> np.ndarray:
        totals = np.pad(flags.cumsum(axis=1), [(0, 0), (1, 0)])
        return totals[:, QUARTERS:] - totals[:, :-QUARTERS]

    single = (in_window(changes[:, :-1] == 1) <= 1) & ~binds[:, : 1 - QUARTERS] & ~binds[:, QUARTERS - 1 :]
    return (
        np.bincount(np.minimum(lengths, QUARTERS), minlength=QUARTERS + 1),
        np.bincount(in_window(binds)[single], minlength=QUARTERS + 1),
    )


def simulate_spells(solution: Solution, simulated_quarters: int, seed: int) -> dict[str, np.ndarray]:
    """Each group's share of quarters at the bound, spells by length, and share of qualifying windows."""
    quarters = simulated_quarters // (_GROUPS * _PATHS)
    groups = []
    for group in range(_GROUPS):
        rng = np.random.default_rng(seed_for(seed, "spells", group))
        start = ergodic_states(solution, _PATHS, rng)
        shocks = rng.standard_normal((quarters, len(solution.shock_names), _PATHS))
        binds = solution.paths(start, shocks, [AT_BOUND])[0][:, 0].T > 0.5
        spells, windows = count_spells(binds)
        groups.append((binds.mean(), spells, windows / (_PATHS * (quarters - QUARTERS + 1))))
    counts = dict(
        zip(("frequency", "spells", "windows"), map(np.array, zip(*groups, strict=True)), strict=True)
    )
    return counts | {name: np.array(solution.diagnostics[name]) for name in ("nodes", "distance")}


def _mean_and_error(by_group: np.ndarray) -> tuple[float, float]:
    return float(by_group.mean()), float(by_group.std(ddof=1) / np.sqrt(len(by_group)))


def _statistics(counts: Counts) -> dict[str, tuple[float, float]]:
    cumulative = counts["spells"].cumsum(axis=1) / counts["spells"].sum(axis=1, keepdims=True)
    statistics = {
        "percent of quarters at the bound": _mean_and_error(100 * counts["frequency"]),
        "percent of spells of 30 quarters or more": _mean_and_error(100 * (1 - cumulative[:, 29])),
    }
    for length in LENGTHS:
        statistics[f"CDF at {length}Q"] = _mean_and_error(cumulative[:, length])
        share, error = _mean_and_error(counts["windows"][:, length])
        needed = _PAPER_DATA_SETS / share if share else np.inf
        statistics[f"simulations for {length}Q"] = needed, needed * error / share if share else np.inf
    return statistics


def table5(medium: Counts, refined: Counts, simulated_quarters: int) -> Table:
    counts = {"medium": medium, "refined": refined}
    statistics = {name: _statistics(own) for name, own in counts.items()}
    tidy = pd.DataFrame(
        [(name, item, *value) for name, own in statistics.items() for item, value in own.items()],
        columns=["solution", "statistic", "value", "se"],
    )
    lines, frequency = {}, "percent of quarters at the bound"
    for name, own in statistics.items():
        panel = f"{_SOLUTIONS[name]}: at the bound in {own[frequency][0]:.1f}% of quarters"
        lines[panel, "CDF of spell lengths"] = [f"{own[f'CDF at {length}Q'][0]:.3f}" for length in LENGTHS]
        needed = (own[f"simulations for {length}Q"] for length in LENGTHS)
        lines[panel, "Simulations for 50 data sets, thousands"] = [
            f"{value / 1000:,.0f} ± {error / 1000:,.0f}" if np.isfinite(value) else "none seen"
            for value, error in needed
        ]
    display = pd.DataFrame(
        list(lines.values()),
        pd.MultiIndex.from_tuples(lines, names=["panel", ""]),
        [f"{length}Q" for length in LENGTHS],
    )
    solved = " and ".join(
        f"{own['nodes']:,.0f} nodes (last change {own['distance']:.0e})" for own in counts.values()
    )
    scores = [
        Score(
            item,
            value,
            error,
            note=f"With quadratic interpolation: {statistics['refined'][item][0]:.4g}.",
            uninformative="" if np.isfinite(value) else "no such sample was seen.",
        )
        for item, (value, error) in statistics["medium"].items()
    ]
    saved = 1 - statistics["refined"][frequency][0] / statistics["medium"][frequency][0]
    scores.append(
        Score("quadratic interpolation removes over a third of the time at the bound", saved > 1 / 3)
    )
    notes = (
        f"{simulated_quarters:,} simulated quarters of the medium-scale model, solved on "
        f"{solved}. A data set has 120 quarters, with exactly one spell at the bound. Expectations are "
        "interpolated here and policies in the paper, so the two linear solutions err differently."
    )
    return Table(tidy, display=display, notes=notes, scores=scores)


def figure5(medium: Counts, refined: Counts) -> Figure:
    totals = {"medium": medium["spells"].sum(axis=0), "refined": refined["spells"].sum(axis=0)}
    shares = pd.DataFrame({name: 100 * own / own.sum() for name, own in totals.items()}).rename_axis(
        "quarters"
    )
    shown = shares.loc[1 : max(LENGTHS)]
    figure, (density, tail) = style.panels(1, 2)
    density.bar(shown.index, shown["medium"], color=style.COLORS[0], alpha=0.45, width=0.8)
    density.plot(shown.index, shown["refined"], **style.line(1))
    density.set(
        title="Spells by length", xlabel="Quarters at the bound", ylabel="Percent of spells", xlim=(0, 31)
    )
    for number, (name, label) in enumerate(_SOLUTIONS.items()):
        at_least = shares[name][::-1].cumsum().loc[shown.index]
        tail.semilogy(at_least.where(at_least > 0), label=label, **style.line(number))
    tail.yaxis.set_major_formatter("{x:g}")
    tail.set(
        title="Spells of at least this length", xlabel="Quarters at the bound", ylabel="Percent of spells"
    )
    style.legend(figure)
    short = shares.loc[:4, "medium"].sum()
    score = Score(
        "In the medium-scale model most spells at the lower bound end within four quarters",
        bool(short > 50),
        note=f"{short:.0f}% do, with linear interpolation.",
    )
    return Figure(figure, shown, notes="A long simulation of the medium-scale model.", scores=[score])
