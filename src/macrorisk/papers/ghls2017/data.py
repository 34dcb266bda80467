"""The five observables for 1983Q1 to 2014Q1, from the bundled US series."""

import numpy as np
import pandas as pd

from macrorisk.data.snapshot import us_data

FIRST, LAST = "1983Q1", "2014Q1"


def observables() -> pd.DataFrame:
    """Quarterly log growth per head, inflation, and the funds rate. Durables count as investment."""
    us = us_data()
    levels = {
        "dlog_gdp": us["gdp"] / us["population"],
        "dlog_consumption": (us["nominal_nondurables"] + us["nominal_services"])
        / us["deflator"]
        / us["population"],
        "dlog_investment": (us["nominal_durables"] + us["nominal_investment"])
        / us["deflator"]
        / us["population"],
        "log_inflation": us["deflator"],
    }
    data = pd.DataFrame({name: np.log(level).diff() for name, level in levels.items()})
    return data.assign(log_rate=np.log1p(us["funds_rate"] / 100) / 4).loc[pd.Period(FIRST) : pd.Period(LAST)]
