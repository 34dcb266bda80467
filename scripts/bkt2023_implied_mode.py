"""Can the unpublished posterior mode of Bianchi, Kung and Tirskikh (2023) explain the gaps in Tables 2 to 5?

The article computes those tables at a mode of which it prints only gamma and kappa_R. This experiment holds
those two and searches inside Table 1's 90% intervals for the rest, to fit Tables 2 and 5 and Table 3's
variance shares. Table 4 is not fitted, so it tests the result. No exhibit uses the point that is found.

Run from the project's folder: python scripts/bkt2023_implied_mode.py
"""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from macrorisk.papers.bkt2023 import statistics
from macrorisk.papers.bkt2023.model import MODEL, POSTERIOR_MEANS
from macrorisk.papers.bkt2023.tables import PUBLISHED_MODE, counterfactuals

PUBLISHED = pd.read_csv("data/published/bkt2023.csv", index_col=["exhibit", "item"]).sort_index()
UNPRINTED = {"rho_g": (0.9, 0.995), "Upsilon": (1.0, 1.01)}


def interval(name: str) -> np.ndarray:
    rows = PUBLISHED.loc["table1", ["low", "high"]]
    scaled = f"100 {name} mean"
    return np.asarray(rows.loc[scaled] / 100 if scaled in rows.index else rows.loc[f"{name} mean"])


def beside_published(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    cells = {
        (exhibit, f"{row} {column}"): value
        for exhibit, table in tables.items()
        for (row, column), value in table.stack().items()
    }
    return pd.DataFrame({"ours": cells, "published": PUBLISHED["published"]}).dropna()


def fitted_tables(changes: dict[str, float]) -> pd.DataFrame:
    return beside_published(
        {
            "table2": statistics.term_premia(changes),
            "table3": statistics.variance_shares(changes),
            "table5": statistics.yield_curves(changes),
        }
    )


def report(label: str, pairs: pd.DataFrame) -> None:
    gaps = (pairs["ours"] - pairs["published"]).abs()
    near = gaps <= np.maximum(0.005, 0.1 * pairs["published"].abs())
    relative = 100 * gaps / pairs["published"].abs()
    print(f"{label}: {near.sum()} of {len(near)} within 10% or rounding; median gap {relative.median():.1f}%")
    if 0 < (~near).sum() <= 5:
        print(pairs[~near].round(2).to_string())


def main() -> None:
    free = [name for name in POSTERIOR_MEANS if name not in PUBLISHED_MODE and not name.startswith("error_")]
    bounds = {**{name: interval(name) for name in free}, **UNPRINTED}
    low, high = np.transpose(list(bounds.values()))

    def point(position: np.ndarray) -> dict[str, float]:
        return {**dict(zip(bounds, low + position * (high - low), strict=True)), **PUBLISHED_MODE}

    def residuals(position: np.ndarray) -> np.ndarray:
        pairs = fitted_tables(point(position))
        return np.asarray((pairs["ours"] - pairs["published"]) / (0.01 + 0.01 * pairs["published"].abs()))

    start = (np.array([MODEL.parameters[name] for name in bounds]) - low) / (high - low)
    found = point(least_squares(residuals, start, bounds=(0, 1), diff_step=1e-4, max_nfev=30).x)
    for label, changes in (("posterior means", {}), ("implied mode", found)):
        report(f"Tables 2, 3 and 5 at the {label}", fitted_tables(changes))
        for band, quarters in (((6, 32), 143), ((8, 64), 500)):
            cycle = statistics.band_pass(quarters, band)
            medians = {
                case: statistics.cycle_ratios(values, cycle, 300, 0).median()
                for case, values in counterfactuals(changes).items()
            }
            report(
                f"Table 4 at the {label}, band {band}", beside_published({"table4": pd.DataFrame(medians)})
            )
    print(pd.Series(found).to_string())


if __name__ == "__main__":
    main()
