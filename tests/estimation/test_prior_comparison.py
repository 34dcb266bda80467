import numpy as np
import pytest
from scipy import stats

from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.prior_comparison import described_priors
from macrorisk.estimation.priors import Beta, Flat, Gamma, InverseGamma, Normal
from macrorisk.plots.densities import prior_and_posterior

CASES = {
    "unmoved": (Flat(0, 1), stats.uniform()),
    "on_floor": (Normal(2, 1, lower=1), stats.halfnorm(1, 0.2)),
    "on_ceiling": (Gamma(1, 0.5, upper=2), stats.truncnorm(-9, 0.3, 1.97, 0.1)),
    "persistent": (Beta(0.5, 0.2), stats.beta(200, 3)),
    "$skewed<b>": (InverseGamma(1, np.inf), stats.invgamma(4, scale=12)),
}


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    rng, path = np.random.default_rng(0), tmp_path_factory.mktemp("draws") / "draws.nc"
    draws = np.stack([exact.rvs((2, 3000), rng) for _, exact in CASES.values()], axis=2)
    priors = described_priors(JointPrior({name: prior for name, (prior, _) in CASES.items()}))
    Posterior(tuple(CASES), draws, {"priors": priors}).save(path)
    return Posterior.load(path)


def test_unmoved_parameters_and_those_on_a_bound_are_named(loaded):
    assert loaded.cautions() == [
        "The data hardly move unmoved: its posterior is all but its prior.",
        "The posterior of on_floor sits on its prior's lower bound, 1.",
        "The posterior of on_ceiling sits on its prior's upper bound, 2.",
    ]


def test_the_curves_are_the_densities_up_to_the_bounds(loaded):
    for name, curve in loaded.densities().groupby("parameter"):
        prior, exact = CASES[name]
        assert curve["prior"].tolist() == pytest.approx(np.exp(prior.log_density(curve["value"])))
        truth = exact.pdf(curve["value"])
        assert np.abs(curve["posterior"] - truth).max() < 0.12 * truth.max()


def test_the_figure_and_the_notebook_keep_names_as_text(loaded):
    figure = prior_and_posterior(loaded)
    figure.draw_without_rendering()
    assert [(axes.get_title(), len(axes.lines)) for axes in figure.axes] == [(name, 2) for name in CASES]
    assert "$skewed&lt;b&gt;" in loaded._repr_html_() and "<b>" not in loaded._repr_html_()


def test_draws_without_priors_or_convergence_are_drawn_and_labelled():
    figure = prior_and_posterior(Posterior(("x",), np.ones((2, 10, 1))))
    assert len(figure.axes[0].lines) == 1 and figure.get_suptitle() == "NOT CONVERGED"
