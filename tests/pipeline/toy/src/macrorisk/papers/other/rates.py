import pandas as pd

from macrorisk.reporting.exhibits import Score, Table


def series(store, end):
    names = [name for name in ("FEDFUNDS", "AAA") if store.can_supply(name)]
    return pd.DataFrame({name: store.quarterly(name, start="2000Q1", end=end) for name in names})


def table2(rates):
    means = rates.mean()
    spread = means.get("AAA", float("nan")) - means["FEDFUNDS"]
    scores = [Score("mean funds rate", means["FEDFUNDS"], ignores=["AAA"]), Score("mean spread", spread)]
    return Table(means.to_frame("mean"), scores=scores)
