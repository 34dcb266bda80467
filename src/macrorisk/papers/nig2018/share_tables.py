"""Tables 2, 3, 5 and 6: variance shares by method, at the steady state and in the Great Recession."""

from collections.abc import Sequence

import pandas as pd

from macrorisk.reporting.exhibits import Score, Table

STATES = {
    "steady-state": "Steady state",
    "great-recession": "Great Recession",
    "two-shock-recession": "Great Recession from both shocks",
}
VARIABLES = {"gdp": "GDP", "inflation": "Inflation"}
METHODS = {
    "total-variance": "Total variance",
    "delta": "Delta",
    "lanne-nyberg": "LN, averaged",
    "lanne-nyberg-one-sd": "LN, one s.d.",
}
_RECESSION_NOTE = " The state is a preference shock that puts GDP 6.5% below its steady state."
_THREE_METHODS = ("total-variance", "delta", "lanne-nyberg")
_SHOCK_SIZES = ("total-variance", "lanne-nyberg", "lanne-nyberg-one-sd")
_PLACES = {"steady-state": "At the steady state", "great-recession": "In the Great Recession"}
_CLOSER = {
    "delta": "the Delta method is nearer to the true variance shares than Lanne and Nyberg's",
    "lanne-nyberg-one-sd": "Lanne and Nyberg's method is nearer to the true variance shares with shocks of "
    "one s.d. than averaged over sizes",
}


def table2(all_shares: pd.DataFrame) -> Table:
    shares = _technology(all_shares, "steady-state")
    dominant = (shares["total-variance"] < 0.5).all()
    findings = [
        Score(
            "At the steady state, preference shocks explain most of the variance of GDP and "
            "inflation at all horizons",
            dominant,
        ),
        _closer(shares, "delta", "steady-state"),
    ]
    return _table(all_shares, "steady-state", _THREE_METHODS, findings)


def table3(all_shares: pd.DataFrame, statistics: pd.DataFrame) -> Table:
    shares, normal = (
        _technology(all_shares, "great-recession"),
        _technology(all_shares, "steady-state")["total-variance"],
    )
    slump, averaged = shares["total-variance"], shares["lanne-nyberg"]
    statistics = statistics.set_index("statistic")

    def compared(claim: str, smaller: float, larger: float, factor: float = 1.0) -> Score:
        return Score(claim, factor * smaller < larger, note=f"{smaller:.3f} against {larger:.3f}.")

    scores = [
        compared(
            "Technology's share of next quarter's GDP variance is under half as large at the ZLB",
            slump["gdp", 1],
            normal["gdp", 1],
            factor=2,
        ),
        compared(
            "Technology's share of next quarter's inflation variance is smaller at the ZLB",
            slump["inflation", 1],
            normal["inflation", 1],
        ),
        compared(
            "From the ZLB, technology's share of GDP variance is larger at 20 quarters than at one",
            slump["gdp", 1],
            slump["gdp", 20],
        ),
        compared(
            "From the ZLB, Lanne and Nyberg's method gives technology a smaller share of GDP "
            "variance at 20 quarters than at one",
            averaged["gdp", 20],
            averaged["gdp", 1],
        ),
        _closer(shares, "delta", "great-recession"),
        *(
            Score(name, *statistics.loc[f"great-recession {name}"].dropna())
            for name in ("inflation", "median spell", "percent of long spells")
        ),
    ]
    return _table(all_shares, "great-recession", _THREE_METHODS, scores)


def shock_sizes(all_shares: pd.DataFrame, state: str) -> Table:
    """Table 5 or 6."""
    closer = _closer(_technology(all_shares, state), "lanne-nyberg-one-sd", state)
    return _table(all_shares, state, _SHOCK_SIZES, [closer])


def technology_shares(shares: pd.DataFrame) -> pd.DataFrame:
    """Technology's shares laid out with a panel for each state, and variables and methods across."""
    labelled = _labelled(shares[shares["shock"] == "technology"]).rename(columns={"state": "panel"})
    wide = labelled.pivot_table("share", ["panel", "h"], ["variable", "method"], sort=False)
    return wide[list(VARIABLES.values())]


def share_scores(shares: pd.DataFrame, prefix: str = "") -> list[Score]:
    """A score for each of one state's shares."""
    return [
        Score(f"{prefix}{row.variable} {row.method} {row.shock} h={row.horizon}", row.share, row.se)
        for row in shares.itertuples()
    ]


def _table(shares: pd.DataFrame, state: str, methods: Sequence[str], scores: list[Score]) -> Table:
    tidy = shares[(shares["state"] == state) & shares["method"].isin(methods)].drop(columns="state")
    labelled = _labelled(tidy).rename(columns={"variable": "panel"})
    return Table(
        tidy,
        labelled.pivot_table("share", ["panel", "h"], ["method", "shock"], sort=False),
        digits=4,
        notes="Shares of the forecast error variance h quarters ahead. LN is Lanne and Nyberg's method, "
        "averaged over shock sizes or at one s.d. The largest Monte Carlo standard error is "
        f"{tidy['se'].max():.4f}.{'' if state == 'steady-state' else _RECESSION_NOTE}",
        scores=[*scores, *share_scores(tidy)],
    )


def _labelled(shares: pd.DataFrame) -> pd.DataFrame:
    named = shares.replace({"state": STATES, "variable": VARIABLES, "method": METHODS})
    return named.assign(shock=named["shock"].str.capitalize()).rename(columns={"horizon": "h"})


def _technology(shares: pd.DataFrame, state: str) -> pd.DataFrame:
    """Technology's shares by variable and horizon, with a column for each method."""
    chosen = shares[(shares["state"] == state) & (shares["shock"] == "technology")]
    return chosen.pivot(index=["variable", "horizon"], columns="method", values="share")


def _closer(shares: pd.DataFrame, method: str, state: str) -> Score:
    """Whether ``method`` is nearer to total variance, over all cells, than averaged Lanne-Nyberg."""
    gaps = shares.sub(shares["total-variance"], axis=0).abs().mean()
    own, averaged = gaps[method], gaps["lanne-nyberg"]
    note = f"Mean gap to total variance over the table's cells: {own:.3f} against {averaged:.3f}."
    return Score(f"{_PLACES[state]}, {_CLOSER[method]}", own < averaged, note=note)
