"""The real Snakefile, run on the toy papers."""

import json
import re

import pytest

from tests.pipeline.projects import ROOT, toy_project


@pytest.fixture
def project(tmp_path):
    return toy_project(tmp_path / "a project")


def test_missing_data_skips_only_its_exhibits_until_it_arrives(project):
    only = ("--config", "papers=toy")
    output = project.run(*only)
    assert re.search(
        r"How to get.*BAA.*Skipped for want of data:\s+toy: figure1\sReport: \S+html$", output, re.DOTALL
    )
    rows = project.scorecard()
    assert [row["status"] for row in rows.values()] == ["match", "differs", "not-run", "not-run"]
    assert "BAA" in rows["highest rate"]["note"]
    assert "toy_estimation" in rows["posterior"]["note"]
    report = project.read("results/report.html")
    assert report.index("Skipped for want of data") < report.index("<h2>Counts")
    assert re.search("BAA.*To get it", project.run("figures/toy/figure1.pdf", *only, succeeds=False))

    project.mirror("BAA")
    assert project.rules_run(*only) == {"fetch_sources", "toy_figure1", "scorecard"}
    assert project.scorecard()["highest rate"]["status"] == "match"
    assert json.loads(project.read("results/toy/records/figure1.json"))["provenance"]["data"]["BAA"]
    assert "The rate&#39;s {path}" in project.read("results/report.html")
    assert project.rules_run(*only) == set()

    (project.folder / "figures/toy/figure1.pdf").unlink()
    assert project.rules_run("--dry-run", "figures/toy/figure1.pdf", *only) == {"toy_figure1"}


def test_an_exhibit_says_what_it_lacks_and_scores_only_the_rest(project):
    project.mirror("AAA", last_year=2010)  # too short
    assert re.search(r"without some of their series.*\s+other: table2", project.run("other"))
    rows = project.scorecard("results/other/scorecard.csv")
    assert rows["mean spread"]["status"] == "not-run" and "depends on AAA" in rows["mean spread"]["note"]
    assert rows["mean funds rate"]["status"] != "not-run"
    assert "yield is left out" in project.read("results/other/table2.tex")
    assert "The &lt;Aaa&gt; yield is left out." in project.read("results/other/report.html")

    project.run("other", *project.settings("other: {end: 2010Q4}"))
    assert project.scorecard("results/other/scorecard.csv")["mean spread"]["status"] != "not-run"
    assert "left out" not in project.read("results/other/table2.md")

    output = project.run("other", *project.settings("other: {end: 2040Q4}"))
    assert re.search(r"Skipped for want of data:\s+other: table2", output)


def test_a_change_reruns_what_it_affects_and_nothing_else(project):
    output = project.run("everything")
    assert "progress of a chain" in output and "progress of the draws" not in output
    assert "progress of the draws" in project.read("logs/toy/draws.npz.log")
    assert project.rules_run() == {"scorecard"}
    assert project.scorecard()["posterior"]["status"] == project.scorecard()["threads"]["status"] == "match"

    more = project.run("everything", "--dry-run", *project.settings("toy_estimation: {chains: 3}"))
    assert re.findall(r"wildcards: chain=(\d)", more) == ["2"]
    assert "toy_draws" not in more

    estimated = ("--config", "parameters=estimated")
    assert project.rules_run(*estimated) == {"toy_draws", "toy_table1", "scorecard"}
    assert float(project.scorecard()["mean"]["replicated"]) == pytest.approx(2.5, abs=0.01)
    assert (
        json.loads(project.read("results/toy/records/table1.json"))["provenance"]["parameters"] == "estimated"
    )

    # `other` says `import macrorisk as mr`, and only the config would name this solver.
    with (project.folder / "src/macrorisk/solvers/perturbation/solver.py").open("a") as source:
        source.write("EDITED = True\n")
    assert project.rules_run("--dry-run", *estimated) == {"other_table1", "scorecard"}
    assert {"toy_draws", "other_series"} <= project.rules_run("--dry-run", *estimated, "seed=2")


def test_a_failing_exhibit_costs_neither_the_others_nor_the_report(project):
    as_make = ("--logger", "macrorisk", "--config", "papers=other")
    output = project.run(*project.settings("other: {fails: true}"), *as_make, succeeds=False)
    assert "error in other_table1: the shocks are too large" in output and "Traceback" not in output
    assert re.search(r"\[\d/\d\] other_table2\n", output) and len(output.splitlines()) < 25
    assert re.search(
        r"other: \d match.*FAILED:\s+other_table1: see logs/other/table1.log\sReport", output, re.DOTALL
    )
    assert "a job failed" in project.scorecard()["threads"]["note"]
    assert project.scorecard()["mean funds rate"]["replicated"]
    assert "Jobs failed" in project.read("results/report.html")

    assert "FAILED" not in project.run(*as_make)
    assert "Jobs failed" not in project.read("results/report.html")
    assert "Nothing to be done" in project.run(*as_make)


def test_smoke_scale_has_its_own_folders_and_never_matches(project):
    project.run("toy", "--configfile", str(ROOT / "config/smoke.yaml"))
    assert [path.name for path in (project.folder / "results").iterdir()] == ["smoke"]
    assert not (project.folder / "results/smoke/other").exists()
    rows = project.scorecard("results/smoke/toy/scorecard.csv")
    assert {row["status"] for row in rows.values()} == {"not-run"}


def test_a_misspelt_key_is_refused_by_name(project):
    output = project.run("--dry-run", *project.settings("toy: {drawz: 3}"), succeeds=False)
    assert "config at toy: unknown key 'drawz'. Did you mean 'draws'?" in output
    assert "Traceback" not in output
