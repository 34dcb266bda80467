"""The installation script, against a stand-in for pip, and the conda environment's two files."""

import os
import subprocess
import venv

import pytest

from macrorisk.code_hash import PACKAGE
from macrorisk.yaml_files import read_yaml
from tests.pipeline.projects import ROOT


def pins(name):
    return [line for line in (ROOT / "envs" / name).read_text().splitlines() if not line.startswith("#")]


def test_the_conda_environment_needs_no_other_file():
    listed = read_yaml(ROOT / "envs/environment.yaml")["dependencies"][-1]["pip"]
    assert listed == pins("requirements.txt") + [
        pin for pin in pins("requirements-cluster.txt") if "mpi" in pin
    ]


def test_the_post_deploy_script_makes_this_macrorisk_importable(tmp_path):
    venv.create(tmp_path, symlinks=True)
    variables = {"PATH": os.environ["PATH"], "CONDA_PREFIX": str(tmp_path), "MACRORISK_PACKAGE": str(PACKAGE)}
    subprocess.run(["bash", ROOT / "envs/environment.post-deploy.sh"], env=variables, check=True)
    script = "import macrorisk.code_hash as module; print(module.PACKAGE)"
    found = subprocess.run(
        [tmp_path / "bin/python", "-c", script], env=variables, capture_output=True, text=True
    )
    assert found.stdout.strip() == str(PACKAGE)


@pytest.mark.parametrize(
    ("refused", "status", "words"),
    [("requirements.txt", 0, "pip chooses others"), ("install", 1, "PYTHON=python3")],
)
def test_without_wheels_for_the_pins_the_ranges_serve_or_the_remedy_is_named(
    tmp_path, refused, status, words
):
    python = tmp_path / "bin/python"
    python.parent.mkdir()
    python.write_text(f'#!/bin/sh\necho "$@" >> {tmp_path}/calls\ncase "$*" in *{refused}*) exit 1;; esac\n')
    python.chmod(0o755)
    done = subprocess.run(["bash", "envs/install.sh", python], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == status and words in done.stderr
    if not status:
        subprocess.run(["bash", "envs/install.sh", python, "cluster"], cwd=ROOT, check=True)
        assert (tmp_path / "calls").read_text().endswith("--editable .[mpi,slurm]\n")
