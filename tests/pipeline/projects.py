"""A folder with the workflow, a copy of the package and two toy papers, in which tests run Snakemake."""

import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import macrorisk
from macrorisk.cli.workflow_files import write_workflow

ROOT = Path(__file__).parents[2]
TOY = Path(__file__).with_name("toy")


class Project:
    def __init__(self, folder):
        self.folder = folder
        shutil.copytree(Path(macrorisk.__file__).parent, folder / "src/macrorisk")
        shutil.copytree(
            ROOT / "src/snakemake_logger_plugin_macrorisk", folder / "src/snakemake_logger_plugin_macrorisk"
        )
        self.environment = os.environ | {"PYTHONPATH": str(folder / "src"), "MACRORISK_OFFLINE": "1"}
        self.environment.pop("MACRORISK_MIRROR", None)

    def run(self, *arguments, succeeds=True):
        command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
        done = subprocess.run(command, cwd=self.folder, env=self.environment, capture_output=True, text=True)
        assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
        return done.stdout + done.stderr

    def rules_run(self, *arguments):
        rules = set(
            re.findall(r"^ *(?:local)?(?:rule|checkpoint) (\w+):", self.run(*arguments), re.MULTILINE)
        )
        return rules - {"all", "everything"}

    def scorecard(self, path="results/scorecard.csv"):
        with (self.folder / path).open() as file:
            return {row["item"]: row for row in csv.DictReader(file)}

    def read(self, path):
        return (self.folder / path).read_text()

    def settings(self, text):
        (self.folder / "mine.yaml").write_text(text)
        return "--configfile", "mine.yaml"

    def mirror(self, name, last_year=2020):
        """Put into the mirror a FRED series that is 5 in every month."""
        (self.folder / "mirror/fred").mkdir(parents=True, exist_ok=True)
        months = [
            f"{year}-{month:02}-01,5.0" for year in range(1955, last_year + 1) for month in range(1, 13)
        ]
        (self.folder / f"mirror/fred/{name}.csv").write_text("\n".join([f"observation_date,{name}", *months]))
        self.environment["MACRORISK_MIRROR"] = str(self.folder / "mirror")


def toy_project(folder):
    """Today's workflow with the toy papers in place of the bundled ones."""
    write_workflow(folder)
    for rules in (folder / "workflow/rules").glob("*20[0-9][0-9]*.smk"):
        rules.unlink()
    project = Project(folder)
    shutil.copytree(TOY, folder, dirs_exist_ok=True)
    return project
