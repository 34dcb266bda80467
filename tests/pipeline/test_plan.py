import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from macrorisk.errors import InputError
from macrorisk.pipeline.job import Job, save_value
from macrorisk.pipeline.plan import Plan
from macrorisk.pipeline.settings import SCALES, merged, read_yaml

ROOT = Path(__file__).parents[2]
DEFAULTS = read_yaml(ROOT / "config/config.yaml") | read_yaml(ROOT / "config/data.yaml")


def plan(**changes):
    return Plan(ROOT, merged(DEFAULTS, changes))


@pytest.mark.parametrize("scale", SCALES)
def test_every_papers_settings_meet_their_schema(scale):
    assert "nig2018" in plan(scale=scale).sections


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"sead": 2}, "unknown key 'sead'. Did you mean 'seed'"),
        ({"seed": "two"}, "config at seed: 'two' is not of type 'integer'"),
        ({"scale": "huge"}, "config at scale: 'huge' is not one of"),
        ({"papers": "nig2019"}, "Did you mean 'nig2018'"),
        ({"data": {"miror": "x"}}, "config at data: unknown key 'miror'"),
        ({"nig2018": {"sample": {"ende": "2020Q1"}}}, "config at nig2018.sample: unknown key 'ende'"),
    ],
)
def test_a_wrong_key_or_value_is_refused_by_name(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        plan(**{"papers": "nig2018"} | changes)


def test_needs_are_inherited_only_from_the_step_that_makes_the_file():
    declared = plan(papers="nig2018")
    paper = declared.paper("nig2018")
    paper.step("slow", "m:f", output="fit/{how}-{n}.npz", constraints={"how": "slow"}, estimation=True)
    paper.step("fast", "m:f", output="fit/{how}-{n}.npz", constraints={"how": "fast"}, data=["GDPC1"])
    paper.step("use", "m:f", output="use/{n}.csv", inputs={"fit": "fit/fast-{n}.npz"})
    paper.table("table1", "m:f", title="", inputs={"uses": ["use/1.csv", "use/2.csv"]})
    paper.table("table2", "m:f", title="", inputs={"fit": "fit/slow-1.npz"})
    needs = [
        (declared.data_needs(step), declared.needs_estimation(step)) for step in declared.exhibits("nig2018")
    ]
    assert needs == [(["GDPC1"], False), ([], True)]


def test_products_come_back_exactly(tmp_path):
    numbers = np.random.default_rng(0).normal(size=50)
    values = {"csv": pd.DataFrame({"x": numbers}), "npz": {"x": numbers}, "json": {"x": numbers}}
    job = Job(inputs={suffix: tmp_path / f"product.{suffix}" for suffix in values})
    for suffix, value in values.items():
        save_value(value, job.inputs[suffix])
        assert list(job.load(suffix)["x"]) == list(numbers)


def test_the_snakefile_imports_nothing_heavy():
    script = "import sys, macrorisk.pipeline.targets; print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert not {"pandas", "numba", "matplotlib"} & set(modules.split())
