"""The table of the global solution beside the local ones."""

import pandas as pd

from macrorisk.reporting.exhibits import Score, Table

_COLUMNS = {
    "recession": ("Trough of output", "Recessions"),
    "expansion": ("Trough of output", "Expansions"),
    "inflation": ("Mean", "Inflation"),
    "interest_rate": ("Mean", "Policy rate"),
    "correction": ("Check", "Inflation missed"),
    "failed": ("Check", "Paths lost"),
}


def table(statistics: pd.DataFrame) -> Table:
    """From the rows of `macrorisk.papers.accp2022.global_solution.statistics`."""
    labels = (
        statistics["scale"].map("Shocks at {:.0%} of their size".format),
        statistics["method"].str.capitalize(),
    )
    display = statistics[list(_COLUMNS)].set_axis(pd.MultiIndex.from_tuples(list(_COLUMNS.values())), axis=1)
    display.index = pd.MultiIndex.from_arrays(labels, names=["panel", None])
    best = statistics.iloc[-1]
    gap_se = (best["recession_se"] ** 2 + best["expansion_se"] ** 2) ** 0.5
    scores = [
        Score(
            "an uncertainty shock lowers output more in recessions than in expansions",
            bool(best["recession"] + 2 * gap_se < best["expansion"]),
            note="By over two standard errors, in the global solution of the highest degree.",
        )
    ]
    errors = statistics.filter(like="_se").max()
    notes = (
        "In percent, and a year for rates. Troughs follow an uncertainty shock of one standard deviation, "
        "from the tenth of quarters with the lowest or the highest output. Inflation missed is the lasting "
        "change that would remove the bond condition's mean error, with the real economy held fixed. A path "
        "is lost if one of its quarters has no root, and is then left out. Standard errors are at most "
        f"{max(errors['recession_se'], errors['expansion_se']):.3f} for a trough, "
        f"{errors['inflation_se']:.2f} for mean inflation and {errors['correction_se']:.2f} for inflation "
        "missed."
    )
    return Table(statistics, display, 2, notes, scores)
