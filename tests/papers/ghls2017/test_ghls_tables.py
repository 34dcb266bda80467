import numpy as np

from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.ghls2017.model import GHLS
from macrorisk.papers.ghls2017.tables import evidence, posteriors


def around(factor):
    means = factor * np.array([GHLS.parameters[name] for name in GHLS.priors])
    return Posterior(
        tuple(GHLS.priors), means * (1 + 0.01 * np.random.default_rng(0).standard_normal((2, 400, 23)))
    )


def test_each_solver_has_its_own_column_and_only_the_global_one_is_scored(monkeypatch):
    monkeypatch.setattr(Posterior, "effort", lambda _: "")
    found = {"linear": around(0.5), "occbin": around(2.0), "cloud": around(1.0)}
    table = posteriors(found)
    assert table.display.loc["Habit"].tolist() == ["0.60", "0.70", "0.70", "0.69", "0.71", "1.40", "0.35"]
    assert "hold 23 of the authors' 23 means" in table.notes
    assert {score.item: round(score.value, 2) for score in table.scores}["h mean"] == 0.70
    assert "hold 0 of" in posteriors(found | {"cloud": around(2.0)}).notes
    assert evidence(found).data["log_marginal_likelihood"].isna().all()
