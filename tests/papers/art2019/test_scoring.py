from pathlib import Path

import numpy as np
import pytest

from macrorisk.papers.art2019.comparisons import comparison
from macrorisk.reporting.agreement import judge
from macrorisk.reporting.published import read_published

PUBLISHED = {
    entry.address: entry
    for entry in read_published((Path(__file__).parents[3] / "data/published").glob("art2019*.csv"))
}


def differing(column, other):
    """The parameters whose published average in one column differs from another's, taken as our own."""
    names = []
    for address, entry in PUBLISHED.items():
        if address.startswith(column) and address.endswith(" mean"):
            ours = PUBLISHED[address.replace(column, other)]
            score = {"value": float(ours.published), "se": float(ours.se), "uninformative": ""}
            names += [address.split()[-2]] * (judge(entry, score).status == "differs")
    return set(names)


@pytest.mark.parametrize(
    ("column", "other"),
    [
        ("main-table4: small model OB-IF-0% 30Q", "main-table4: small model Lin-KF-5% 30Q"),
        ("main-table4: small model OB-IF-0% 30Q", "main-table4: small model NL-PF-5% 30Q"),
        ("main-table4: small model Lin-KF-5% 0Q", "main-table4: small model Lin-KF-5% 30Q"),
        ("main-table5: small model OB-IF-0% 0Q", "main-table5: sticky wages OB-IF-0% 0Q"),
        ("table4: no misspecification NL-PF-5% 30Q", "table4: no misspecification Lin-KF-5% 30Q"),
    ],
)
def test_most_averages_differ_when_columns_are_exchanged(column, other):
    assert len(differing(column, other)) >= 5
    assert not differing(column, column)


def test_the_linear_and_global_columns_differ_where_the_bound_biases_the_policy_rule():
    found = differing("main-table4: small model NL-PF-5% 30Q", "main-table4: small model Lin-KF-5% 30Q")
    assert found >= {"rho_i", "phi_pi", "phi_y"}


def test_the_published_errors_are_those_of_fifty_normal_estimates():
    prefix = "main-table4: small model OB-IF-0% 30Q varphi_p"
    mean, low, high = (float(PUBLISHED[f"{prefix} {name}"].published) for name in ("mean", "q05", "q95"))
    estimates = np.random.default_rng(0).normal(mean, (high - low) / 3.29, (50, 4000))
    simulated = {
        "mean": estimates.mean(axis=0),
        "q95": np.quantile(estimates, 0.95, axis=0),
        "nrmse": np.sqrt(((estimates - 100) ** 2).mean(axis=0)) / 100,
    }
    for name, values in simulated.items():
        assert float(PUBLISHED[f"{prefix} {name}"].se) == pytest.approx(values.std(), rel=0.15)


def test_an_undecided_comparison_counts_against_the_claim_at_the_papers_size():
    assert comparison("claim", 2.5, 1.0, 5, "").uninformative
    outcomes = [comparison("claim", gap, 1.0, 50, "") for gap in (2.5, 1.5, -2.5)]
    assert [(score.value, score.uninformative) for score in outcomes] == [
        (True, ""),
        (False, ""),
        (False, ""),
    ]
