import json

import pytest

from macrorisk.reporting.summary import _scored


@pytest.mark.parametrize(("lacks", "warns"), [({}, True), ({"gold": "Its rows are left out."}, False)])
def test_an_experiments_missing_score_is_a_fault_only_if_it_had_its_data(lacks, warns, tmp_path, capsys):
    published, record = tmp_path / "abc.csv", tmp_path / "trial.json"
    published.write_text("exhibit,item,published,cause,experiment\ntable1,sd,0.6,Revised.,trial: sd\n")
    record.write_text(json.dumps({"format_version": 1, "provenance": {"code": "", "lacks": lacks}}))
    trial = {"name": "trial", "title": "", "image": None, "absence": "", "record": record, "code": ""}
    paper = {"name": "abc", "citation": "", "title": "", "exhibits": [trial], "published": [published]}
    _scored(paper, {"scale": "laptop"})
    assert ("has no experiment" in capsys.readouterr().err) == warns
