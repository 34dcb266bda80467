import numpy as np
import pandas as pd
import pytest

from macrorisk.errors import InputError
from macrorisk.var.recursive import bic_by_lag, recursive_responses

FIRST, SECOND = np.array([[0.5, 0.2], [-0.1, 0.3]]), np.array([[0.0, -0.3], [0.2, 0.0]])
IMPACT = np.array([[1.0, 0.0], [0.6, 0.5]])


@pytest.fixture(scope="module")
def data():
    paths = np.random.default_rng(0).standard_normal((20_000, 2)) @ IMPACT.T
    for t in range(2, len(paths)):
        paths[t] += 1 + FIRST @ paths[t - 1] + SECOND @ paths[t - 2]
    return pd.DataFrame(paths[100:], columns=["a", "b"])


def test_known_responses_and_lag_length_are_recovered(data):
    responses = recursive_responses(data, lags=2, horizon=2)
    expected = np.array([IMPACT, FIRST @ IMPACT, (FIRST @ FIRST + SECOND) @ IMPACT])
    np.testing.assert_allclose(responses["a"], expected[:, :, 0], atol=0.02)
    np.testing.assert_allclose(responses["b"], expected[:, :, 1], atol=0.02)
    assert bic_by_lag(data, 4).idxmin() == 2


def test_unusable_data_are_refused(data):
    with pytest.raises(InputError, match="needs 9 observations, not 8"):
        recursive_responses(data.head(8), 2, 4)
    with pytest.raises(InputError, match="b has no value in 5"):
        recursive_responses(data.assign(b=data["b"].drop(5)), 2, 4)
    with pytest.raises(InputError, match="combination"):
        recursive_responses(data.assign(c=data["a"] - data["b"]), 2, 4)
