from contextlib import nullcontext
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import ks_2samp

from macrorisk.errors import NoEquilibriumError
from macrorisk.papers.art2019.data_sets import draw_samples
from macrorisk.papers.art2019.designs import (
    BLOCK,
    ESTIMATORS,
    QUARTERS,
    Cell,
    batch_files,
    batch_names,
    check_files,
    exhibit_cells,
)
from macrorisk.papers.art2019.estimation import estimated_model, posterior, solver_options
from macrorisk.papers.art2019.generators import ergodic_states
from macrorisk.papers.art2019.guide import margin
from macrorisk.papers.art2019.model import SMALL
from macrorisk.papers.art2019.sampler_check import check_table
from macrorisk.papers.art2019.spells import count_spells
from macrorisk.papers.art2019.study import Study
from macrorisk.papers.art2019.tables import estimates_table
from macrorisk.pipeline.settings import section_settings
from macrorisk.reporting.published import read_published
from macrorisk.solvers import solve
from macrorisk.yaml_files import merged

ROOT = Path(__file__).parents[3]
SETTINGS = section_settings(ROOT, "art2019", "laptop", {})


def spells_in(flags):
    return [len(list(run)) for binds, run in groupby(flags) if binds]


@pytest.fixture(scope="module")
def generator():
    return solve(SMALL, "global", {"sigma_s": 0.004}, points={"z": 2, "e_i": 2})


@pytest.fixture
def short_rounds(monkeypatch):
    monkeypatch.setattr("macrorisk.papers.art2019.data_sets._CANDIDATES", 128)


@settings(max_examples=20)
@given(st.integers(0, 1000))
def test_spells_and_windows_are_counted_as_by_a_plain_loop(seed):
    rng = np.random.default_rng(seed)
    binds = (rng.random((2, 100)) < 0.03).repeat(3, axis=1)
    spells, windows = np.zeros((2, QUARTERS + 1), dtype=int)
    for path in binds:
        np.add.at(spells, spells_in(path[path.argmin() : len(path) - path[::-1].argmin()]), 1)
        for window in np.lib.stride_tricks.sliding_window_view(path, QUARTERS):
            windows[window.sum()] += len(spells_in(window)) <= 1 and not window[0] and not window[-1]
    np.testing.assert_array_equal(count_spells(binds), [spells, windows])


def test_data_sets_have_exactly_the_spell_asked_for(generator):
    for spell, (starts, shocks) in draw_samples(generator, [0, 6, 13], 4, np.random.default_rng(0)).items():
        for binds in generator.paths(starts, shocks, ["at_bound"])[0][:, 0].T:
            assert spells_in(binds) == [spell] * bool(spell)
            assert len(binds) == QUARTERS and not binds[0] and not binds[-1]


def test_dropping_candidates_early_leaves_the_distribution_alone(generator, short_rounds):
    rng = np.random.default_rng(0)
    plain = generator.paths(
        ergodic_states(generator, 8000, rng), rng.standard_normal((QUARTERS, 3, 8000)), ["at_bound"]
    )[0][:, 0]
    kept = [path for path in plain.T if spells_in(path) == [2] and not path[0] and not path[-1]]
    drawn = generator.paths(*draw_samples(generator, [2], 100, rng)[2], ["at_bound"])[0][:, 0].T
    assert ks_2samp(np.argmax(kept, axis=1), drawn.argmax(axis=1)).pvalue > 0.01


def test_a_path_that_rounds_otherwise_redraws_no_other_data_set(generator, short_rounds):
    nudged = solve(SMALL, "global", {"sigma_s": 0.004001}, points={"z": 2, "e_i": 2})
    one, other = (draw_samples(each, [6], 20, np.random.default_rng(0))[6][1] for each in (generator, nudged))
    shocks = np.random.default_rng(0).standard_normal((QUARTERS, 3, 1000))
    binds = [each.paths(each.steady_state, shocks, ["at_bound"])[0] for each in (generator, nudged)]
    assert (binds[0] != binds[1]).any()
    assert (one == other).all(axis=(0, 1)).sum() >= 19


def test_more_data_sets_only_add_jobs():
    cells = exhibit_cells(SETTINGS["spells"])["table2"]
    few, many = (
        set(batch_names(cells, SETTINGS | {"data_sets": dict.fromkeys(SETTINGS["data_sets"], n)}))
        for n in (7, 23)
    )
    assert few < many


@pytest.mark.parametrize("estimator", ["if0", "kf0", "pf2"])
def test_estimators_recover_the_truth_without_misspecification(generator, estimator):
    paths = generator.paths(*draw_samples(generator, [6], 1, np.random.default_rng(1))[6])[0]
    data, model = pd.DataFrame(paths[:, :, 0], columns=generator.variable_names), estimated_model("correct")
    # An error that the filter assumes and the data lack would bias the shocks' sizes downwards.
    error_sd = np.sqrt(ESTIMATORS[estimator].measurement_error * data.var().to_numpy())
    data += error_sd * np.random.default_rng(2).standard_normal(data.shape)
    draws = posterior(model, data, ESTIMATORS[estimator], SETTINGS, seed=0)
    truth = [generator.parameters[name] for name in draws.names]
    assert (np.abs(draws.mean - truth) < 3.5 * draws.sd).all()
    assert draws.sd[draws.names.index("h")] < 0.5 * model.priors["h"].sd


def test_smc_takes_over_where_the_quick_sampler_does_not_converge(generator):
    paths = generator.paths(*draw_samples(generator, [0], 1, np.random.default_rng(1))[0])[0]
    data, model = pd.DataFrame(paths[:, :, 0], columns=generator.variable_names), estimated_model("fixed")
    short = {"adaptive": {"effective_draws": 20}, "smc": {"effective_draws": 20, "max_evaluations": 2000}}
    for fall_back, sampler in ((True, "smc"), (False, "adaptive")):
        chosen = merged(SETTINGS, {"linear_sampler": short | {"fall_back": fall_back}})
        assert posterior(model, data, ESTIMATORS["kf5"], chosen, seed=0).details["sampler"] == sampler


def test_the_guide_knows_where_the_equilibrium_vanishes():
    for size, exists in ((0.0045, True), (0.0058, False)):
        assert (margin(SMALL, SMALL.parameter_vector({"sigma_s": size})) > 2.2) == exists
        with nullcontext() if exists else pytest.raises(NoEquilibriumError):
            solve(SMALL, "global", {"sigma_s": size}, **solver_options(SMALL, SETTINGS))


def made_up_estimates(cells, spread):
    """Posterior means that alternate between (1 - spread) and (1 + spread) times the truth."""
    return pd.DataFrame(
        {
            **cell._asdict(),
            "data_set": number,
            "parameter": name,
            "truth": (truth := model.parameters[name]),
            "mean": (mean := truth * (1 + spread(cell) * (-1) ** number)),
            "sd": 1.0,
            "q05": mean - 0.15 * truth,
            "q95": mean + 0.05 * truth,
            "mc_se": 0.1,
            "sampler": "smc",
        }
        for cell in cells
        for model in [estimated_model(cell.design)]
        for number in range(4)
        for name in model.priors
    )


def test_rough_posteriors_and_small_gaps_are_not_scored():
    first, second = Cell("baseline", "if0", 0), Cell("baseline", "kf5", 0)
    estimates = made_up_estimates([first, second], {first: 0.1, second: 0.3}.get)
    assert not Study(estimates, seed=0).compare("claim", first, second).uninformative
    assert (
        "Monte Carlo"
        in Study(estimates.assign(mc_se=0.3), seed=0).compare("claim", first, second).uninformative
    )
    for converged in (True, False):  # An error of 0.22 s.d. passes only if independent runs vouch for it.
        study = Study(estimates.assign(mc_se=0.22, converged=converged), seed=0)
        assert bool(study.compare("claim", first, second).uninformative) != converged
        assert study.converged(first) == 4 * converged


@pytest.mark.parametrize(
    ("fault", "agrees"),
    [
        (lambda rows: rows, True),
        (lambda rows: rows.assign(mean=rows["mean"] + 0.3 * (-1) ** rows["data_set"]), False),
        (lambda rows: rows.assign(mean=rows["mean"] + 0.4 * (rows["parameter"] == "rho_s")), False),
        (lambda rows: rows.assign(q95=0.85 * rows["q95"] + 0.15 * rows["q05"]), False),
        (lambda rows: rows.assign(converged_smc=rows["data_set"] > 0), False),
    ],
    ids=["sound", "noisy", "biased", "narrow", "no reference"],
)
def test_a_quick_sampler_is_scored_only_where_it_agrees_with_smc(fault, agrees):
    cells = exhibit_cells(SETTINGS["spells"])["table1"]
    rows = made_up_estimates(cells, lambda cell: 0.1).assign(sampler="adaptive")
    rows = rows.assign(**{f"{name}_smc": rows[name] for name in ("mean", "sd", "q05", "q95", "mc_se")})
    pairs = fault(rows.assign(converged_smc=True).query("estimator == 'if0'"))
    assert check_table([pairs]).scores[0].value == agrees
    table = estimates_table("table1", rows, SETTINGS["spells"], 0, [pairs])
    scored = {score.item.split()[2] for score in table.scores if not score.uninformative}
    assert scored == ({"OB-IF-0%"} if agrees else set())


def test_every_cell_has_the_papers_data_sets_and_a_check():
    for exhibit, cells in exhibit_cells(SETTINGS["spells"]).items():
        files = batch_files("", exhibit, SETTINGS)
        checked = {tuple(file.split("/")[2:4]) for file in check_files("", exhibit, SETTINGS)}
        assert checked == {cell[:2] for cell in cells}
        assert len(files) == len(checked) * 50 // BLOCK


def test_accuracy_and_comparisons():
    good, bad = Cell("baseline", "if0", 0), Cell("baseline", "kf5", 0)
    study = Study(made_up_estimates([good, bad], {good: 0.1, bad: 0.3}.get), seed=0)
    values = pd.DataFrame(study.summary(good)).set_index(["parameter", "statistic"])["value"]
    assert values["h"][["mean", "nrmse", "coverage"]].tolist() == pytest.approx([0.8, 0.1, 0.5])
    assert values["sum", "nrmse"] == pytest.approx(0.9)
    assert study.compare("claim", good, bad).value and not study.compare("claim", bad, good).value


@pytest.mark.parametrize(
    "exhibit", ["table1", "table2", "table4", "table6", "table7", "main-table4", "main-table5", "main-table6"]
)
def test_every_published_number_is_scored(exhibit):
    estimates = made_up_estimates(exhibit_cells(SETTINGS["spells"])[exhibit], lambda cell: 0.1)
    table = estimates_table(exhibit, estimates, SETTINGS["spells"], seed=0)
    entries = read_published(ROOT.glob("data/published/art2019*.csv"))
    published = {entry.item for entry in entries if entry.exhibit == exhibit and entry.kind != "input"}
    assert published == {score.item for score in table.scores}
