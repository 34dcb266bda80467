"""A folder that `macrorisk init` of release 7c2818f wrote, used and extended, and then upgraded."""

import shutil
import subprocess

import pytest
import yaml

from macrorisk.cli.main import main
from tests.pipeline.projects import ROOT, TOY, Project

PARTS = ("Snakefile", "workflow", "config", "envs", "data/published", "data/sources")
KEPT = {"results/rt2017/posterior.nc": "draws", "data/raw/fred/MINE.csv": "numbers", "notes.txt": "words"}


@pytest.fixture
def released(tmp_path):
    archive = subprocess.run(["git", "-C", ROOT, "archive", "7c2818f", *PARTS], capture_output=True)
    if archive.returncode:
        pytest.skip("needs the project's git history")
    subprocess.run(["tar", "-x", "-C", tmp_path], input=archive.stdout, check=True)
    return tmp_path


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def append(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        file.write(text)


def test_an_untouched_folder_becomes_a_new_one(released, tmp_path_factory):
    fresh = tmp_path_factory.mktemp("fresh")
    assert main(["init", str(fresh)]) == main(["init", str(released), "--upgrade"]) == 0
    assert contents(released) == contents(fresh)


def test_settings_data_results_and_added_papers_survive(released, capsys, monkeypatch):
    project = Project(released)
    shutil.copytree(TOY, released, dirs_exist_ok=True, ignore=shutil.ignore_patterns("other*"))
    for name, text in KEPT.items():
        append(released / name, text)
    config = released / "config/config.yaml"
    config.write_text(config.read_text().replace("seed: 1", "seed: 7 # mine"))
    append(released / "workflow/profiles/slurm/config.yaml", "max-jobs-per-second: 3\n")
    append(released / "data/sources/fred.yaml", "MINE: {title: Mine, publisher: Me, rights: Mine}\n")
    append(released / "workflow/rules/nig2018.smk", "# my edit\n")
    assert "macrorisk init --upgrade" in project.run("--dry-run", succeeds=False)

    (released / "src").rename(released / "package")  # A folder with the package's source is a checkout.
    project.environment["PYTHONPATH"] = str(released / "package")
    monkeypatch.chdir(released)
    assert main(["init", "--upgrade"]) == 0
    assert "Could not keep your edits to workflow/rules/nig2018.smk" in capsys.readouterr().out
    assert project.read("before-upgrade-1/workflow/rules/nig2018.smk").endswith("# my edit\n")
    assert all(project.read(name) == text for name, text in KEPT.items())
    assert "seed: 7 # mine" in config.read_text()
    assert yaml.safe_load(project.read("workflow/profiles/slurm/config.yaml"))["max-jobs-per-second"] == 3
    catalogue = yaml.safe_load(project.read("data/sources/fred.yaml"))
    assert catalogue.pop("MINE")["publisher"] == "Me"
    assert catalogue == yaml.safe_load((ROOT / "data/sources/fred.yaml").read_text())

    project.run("toy_estimation")
    assert project.scorecard("results/toy/scorecard.csv")["posterior"]["status"] == "match"
    assert "rt2017_figure2" in project.rules_run("--dry-run")
    before = contents(released)
    assert main(["init", "--upgrade"]) == 0 and contents(released) == before


def test_other_folders_are_refused(tmp_path, capsys):
    assert main(["init", str(tmp_path), "--upgrade"]) == main(["init", str(ROOT), "--upgrade"]) == 1
    assert "holds no workflow" in capsys.readouterr().err and not contents(tmp_path)
