import warnings

import numpy as np
import pandas as pd
import pytest

from macrorisk.data.quarterly import DataWarning
from macrorisk.filters.scale import warn_about_scale
from macrorisk.model.declaration import Model

MODEL = Model(
    name="prices",
    variables="pi gap",
    shocks={"cost": "e"},
    parameters={"pi_bar": 1.005},
    equations={"prices": "pi = pi_bar + gap", "gap": "gap = 0.5*gap(-1) + 0.002*e"},
    steady_state={"gap": 0},
    observables="pi gap",
)
GAP = pd.Series(0.004 * np.random.default_rng(0).standard_normal(80))


def test_data_in_the_models_units_pass_quietly():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        warn_about_scale(pd.DataFrame({"pi": 1.008 + GAP, "gap": GAP}), MODEL)
    assert not [warning for warning in caught if warning.category is DataWarning]


@pytest.mark.parametrize(
    ("name", "series"),
    [("pi", 400 * (0.005 + GAP)), ("pi", 0.005 + GAP), ("pi", (1.005 + GAP) ** 4), ("gap", 100 * GAP)],
    ids=["percent", "net", "annual", "percent around zero"],
)
def test_other_units_draw_a_warning(name, series):
    with pytest.warns(DataWarning, match=f"{name} has mean .* Check its units"):
        warn_about_scale(pd.DataFrame({name: series}), MODEL)
