from dataclasses import replace

import numpy as np
import pytest

from benchmarks import dynare
from macrorisk.errors import ModelError
from macrorisk.model.declaration import Model
from macrorisk.model.dynare import dynare_names, export

# Its names are awkward for Dynare, its steady state is partly numerical, and one expectation is not linear.
AWKWARD = Model(
    name="awkward\n@#include 'x'",
    variables="growth π rate log_rate price",
    shocks={"demand": "e"},
    parameters={"rho": 0.5, "floor": 0.98},
    equations={
        "it's; a [label]": "growth = rho*growth(-1) + 0.01*e",
        "notional": "π = 1 + growth",
        "bound": "rate = max(floor, π)",
        "report": "log_rate = -(-log(rate))",
        "price": "price^3 + price = 2*E[exp(growth(+1))]^2/rate^(-1/2)",
    },
    steady_state={"growth": 0, "π": 1, "rate": 1},
    guess={"price": 2.0},
    logs="rate",
    observables="growth",
)


def test_names_stay_distinct_and_text_stays_text():
    names = dynare_names(AWKWARD)
    assert len(set(names.values())) == len(names)
    text = export(AWKWARD, {"rho": 0.1 + 0.2})
    assert text.isascii()
    assert "@" not in text
    assert "rho = 0.30000000000000004;" in text
    assert f"varobs {names['growth']};" in text
    assert "occbin_constraints" in text
    assert "occbin_constraints" not in export(AWKWARD, bounds=False)


def test_keywords_are_renamed_and_no_new_name_meets_an_old_one():
    words = [
        "discount",
        "Lag",
        "std",
        "type",
        "exp",
        "log",
        "while",
        "lag_",
        "y",
        "log_y",
        "exp_log_y_",
        "u3c0",
        "π",
    ]
    equations = {word: f"{word} = 1 + e" for word in words}
    model = Model("words", words, {"shock": "e"}, {}, equations, logs="y")
    names = dynare_names(model)
    assert [names[word] for word in words[:3]] == ["discount_", "Lag_", "std_"]
    block = export(model).partition("steady_state_model;")[2].partition("end;")[0]
    assigned = [line.split()[0] for line in block.strip().splitlines()]
    assert len(set(assigned)) == len(words) + 1 and not set(assigned) & set(words[:7])


def test_a_bound_that_occbin_cannot_take_is_refused():
    lagged = replace(AWKWARD, equations={**AWKWARD.equations, "bound": "rate = max(floor, π(-1))"})
    with pytest.raises(ModelError, match="no lead, lag or shock"):
        export(lagged)


@pytest.mark.skipif(not dynare.available(), reason=dynare.ABSENT)
def test_dynare_simulates_the_bound_of_the_exported_model():
    commands = """
        shocks(surprise); var e; periods 1; values -10; end;
        occbin_setup; occbin_solver(simul_periods=6);
    """
    path = dynare.run_dynare(export(AWKWARD, commands=commands), "result.y = oo_.occbin.simul.piecewise;")[
        "y"
    ]
    growth = -0.1 * 0.5 ** np.arange(6)
    log_rate = np.maximum(growth, -0.02)
    np.testing.assert_allclose(path[:, 0], growth, atol=1e-10)
    np.testing.assert_allclose(path[:, 3], log_rate, atol=1e-10)
    np.testing.assert_allclose(path[:, 4], 1 + (2 * growth + log_rate) / 4, atol=1e-10)
