import subprocess
import sys

import pytest

from macrorisk.errors import InputError
from macrorisk.pipeline.settings import SCALES, load_settings
from macrorisk.yaml_files import merged, read_yaml
from tests.pipeline.projects import ROOT

DEFAULTS = read_yaml(ROOT / "config/config.yaml") | read_yaml(ROOT / "config/data.yaml")


@pytest.mark.parametrize("scale", SCALES)
def test_every_papers_settings_meet_their_schema(scale):
    assert "nig2018" in load_settings(ROOT, DEFAULTS | {"scale": scale})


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
        load_settings(ROOT, merged(DEFAULTS, {"papers": "nig2018"} | changes))


def test_the_snakefile_imports_nothing_heavy():
    modules = "pipeline.declared pipeline.graph pipeline.settings reporting.closing papers.art2019.designs"
    script = (
        "".join(f"import macrorisk.{name}\n" for name in modules.split()) + "import sys; print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"pandas", "numba", "matplotlib"} & set(loaded.split())
