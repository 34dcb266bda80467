"""The toy papers' workflow against the imitated publishers."""

from tests.pipeline.projects import toy_project


def test_downloads_are_a_job_that_tries_again_and_reruns_only_what_it_brings(publishers, tmp_path):
    project = toy_project(tmp_path / "project")
    del project.environment["MACRORISK_OFFLINE"]
    assert {"toy_figure1", "other_table2"} <= project.rules_run("--dry-run") and publishers.requests == []

    publishers.faults |= {"BAA": 404, "fred-md": 404}
    assert "toy: figure1" in project.run()
    assert project.rules_run() == {"fetch_sources"}

    publishers.faults.clear()
    assert project.rules_run() == {"fetch_sources", "toy_figure1", "scorecard"}
    asked = len(publishers.requests)
    assert project.rules_run() == set() and len(publishers.requests) == asked
