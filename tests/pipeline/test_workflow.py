"""The real Snakefile, run on two toy papers in a copy of the project."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import macrorisk

ROOT = Path(__file__).parents[2]
SHARED_RULES = ("common", "data", "steps", "report")


class Project:
    def __init__(self, folder):
        self.folder = folder
        self.environment = os.environ | {"PYTHONPATH": str(folder / "src"), "MACRORISK_OFFLINE": "1"}
        self.environment.pop("MACRORISK_MIRROR", None)

    def run(self, *arguments, succeeds=True):
        command = [sys.executable, "-m", "snakemake", "--cores", "2", "--scheduler", "greedy", *arguments]
        done = subprocess.run(command, cwd=self.folder, env=self.environment, capture_output=True, text=True)
        assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
        return done.stdout + done.stderr

    def rules_run(self, *arguments):
        rules = set(re.findall(r"^ *(?:local)?rule (\w+):", self.run(*arguments), re.MULTILINE))
        return rules - {"all", "everything"}

    def scorecard(self, path="results/scorecard.csv"):
        with (self.folder / path).open() as file:
            return {row["item"]: row for row in csv.DictReader(file)}


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "a project"
    package = Path(macrorisk.__file__).parent
    shutil.copytree(package, folder / "src/macrorisk")
    for name in ("workflow", "config", "envs", "data/sources"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    for rules in (folder / "workflow/rules").glob("*.smk"):
        if rules.stem not in SHARED_RULES:
            rules.unlink()
    shutil.copytree(Path(__file__).with_name("toy"), folder, dirs_exist_ok=True)
    return Project(folder)


def test_missing_data_skips_only_its_exhibits_until_it_arrives(project):
    output = project.run()
    assert re.search(r"BAA.*To get it.*Skipped for want of data.*toy: figure1$", output, re.DOTALL)
    rows = project.scorecard()
    assert [row["status"] for row in rows.values()] == ["match", "differs", "not-run", "not-run"]
    assert "BAA" in rows["highest rate"]["note"]
    assert "toy_estimation" in rows["posterior"]["note"]
    report = (project.folder / "results/report.html").read_text()
    assert report.index("Skipped for want of data") < report.index("Headline findings")

    remedy = re.search(r"- (BAA.*)", output)[1]
    assert remedy in project.run("figures/toy/figure1.pdf", succeeds=False)

    mirror = project.folder / "mirror/fred"
    mirror.mkdir(parents=True)
    months = [f"{year}-{month:02}-01,5.0" for year in range(1955, 2021) for month in range(1, 13)]
    (mirror / "BAA.csv").write_text("\n".join(["observation_date,BAA", *months]))
    project.environment["MACRORISK_MIRROR"] = str(mirror.parent)
    assert project.rules_run() == {"toy_figure1", "scorecard"}
    assert project.scorecard()["highest rate"]["status"] == "match"
    record = json.loads((project.folder / "results/toy/records/figure1.json").read_text())
    assert record["provenance"]["data"]["BAA"]
    assert project.rules_run("--dry-run") == set()

    (project.folder / "figures/toy/figure1.pdf").unlink()
    assert project.rules_run("--dry-run", "figures/toy/figure1.pdf") == {"toy_figure1"}


def test_a_change_reruns_what_it_affects_and_nothing_else(project):
    output = project.run("everything")
    assert "progress of a chain" in output and "progress of the draws" not in output
    assert "progress of the draws" in (project.folder / "logs/toy/draws.npz.log").read_text()
    assert project.rules_run() == {"scorecard"}
    assert project.scorecard()["posterior"]["status"] == "match"

    (project.folder / "more.yaml").write_text("toy_estimation: {chains: 3}")
    more = project.run("everything", "--dry-run", "--configfile", "more.yaml")
    assert re.findall(r"wildcards: chain=(\d)", more) == ["2"]
    assert "toy_draws" not in more

    assert project.rules_run("--config", "parameters=estimated") == {"toy_draws", "toy_table1", "scorecard"}
    assert float(project.scorecard()["mean"]["replicated"]) == pytest.approx(2.5, abs=0.01)

    with (project.folder / "src/macrorisk/papers/other/exhibits.py").open("a") as source:
        source.write("EDITED = True\n")
    assert project.rules_run("--dry-run", "--config", "parameters=estimated") == {"other_table1", "scorecard"}


def test_smoke_scale_has_its_own_folders_and_never_matches(project):
    project.run("toy", "--configfile", str(ROOT / "config/smoke.yaml"))
    assert [path.name for path in (project.folder / "results").iterdir()] == ["smoke"]
    assert not (project.folder / "results/smoke/other").exists()
    assert {row["status"] for row in project.scorecard("results/smoke/toy/scorecard.csv").values()} == {
        "not-run"
    }


def test_a_misspelt_key_is_refused_by_name(project):
    (project.folder / "wrong.yaml").write_text("toy: {drawz: 3}")
    output = project.run("--dry-run", "--configfile", "wrong.yaml", succeeds=False)
    assert "config at toy: unknown key 'drawz'. Did you mean 'draws'?" in output
    assert "Traceback" not in output
