"""Table 1: the calibration, and the measurement errors that its rule gives on our data."""

import math
from collections.abc import Sequence

import pandas as pd

from macrorisk.data.store import DataStore
from macrorisk.papers.rt2017.data import implied_discount_factor, measurement_errors, observables
from macrorisk.papers.rt2017.model import BASELINE
from macrorisk.reporting.exhibits import Score, Table

_OBSERVABLES = {
    "dlog_gdp": "GDP growth",
    "log_inflation": "inflation",
    "log_rate": "funds rate",
    "macro_uncertainty": "macro uncertainty",
    "financial_uncertainty": "financial uncertainty",
}
_INDEXES = {
    "macro_uncertainty": "macro-uncertainty-2018",
    "financial_uncertainty": "financial-uncertainty-2018",
}


def table1(store: DataStore, sample: Sequence[str]) -> Table:
    values = BASELINE.parameters
    implied_beta = implied_discount_factor(store, sample)
    errors = measurement_errors(observables(store, sample))
    rows = {
        ("Calibration", "Discount factor, β"): (values["beta"], implied_beta),
        ("Calibration", "Frisch elasticity of labor supply, 1/η"): (1 / values["eta"], math.nan),
        ("Calibration", "Elasticity of substitution, θ"): (values["theta"], math.nan),
        ("Calibration", "Steady-state labor, n"): (values["n_bar"], math.nan),
    } | {
        ("Standard deviation of measurement error", label[0].upper() + label[1:]): (
            BASELINE.measurement_error[name],
            errors[name],
        )
        for name, label in _OBSERVABLES.items()
    }
    tidy = pd.DataFrame(rows, index=["used", "from_data"]).T.rename_axis(["panel", "parameter"])
    scores = [
        Score("discount factor implied by the data", implied_beta, ignores=list(_INDEXES.values())),
        *(
            Score(f"measurement error, {label}", errors[name], ignores=_other_sources(name))
            for name, label in _OBSERVABLES.items()
        ),
    ]
    return Table(
        tidy.reset_index(),
        display=tidy.set_axis(["In the model", "From our data"], axis=1).rename_axis(["panel", None]),
        digits=5,
        notes="A measurement error has 20% of its series' sample variance, and 2% for the funds rate.",
        scores=scores,
    )


def _other_sources(observable: str) -> list[str]:
    """The optional sources that this observable does not come from."""
    return ["tfp", *(source for name, source in _INDEXES.items() if name != observable)]
