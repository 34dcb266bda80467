"""The rules that score the paper's numbers can fail."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

from macrorisk.papers.rt2017.model import BASELINE
from macrorisk.papers.rt2017.moments import _POSTERIOR_SD
from macrorisk.reporting.agreement import judge
from macrorisk.reporting.exhibits import Score
from macrorisk.reporting.published import read_published

FOLDER = Path(__file__).parents[3] / "data/published"


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("table3: model", "table3: data"),
        ("GDP growth", "inflation"),
        ("inflation", "interest rate"),
        (", 5%", ", 95%"),
        ("macro shock", "financial shock"),
        ("ordered first", "ordered last"),
        ("Euler equation", "Phillips curve"),
    ],
)
def test_a_perfect_replication_differs_from_exchanged_columns(one, other):
    rows = {row.address: row for row in read_published([FOLDER / "rt2017.csv"]) if row.published}
    statuses = [
        judge(row, asdict(Score(row.item, float(rows[address.replace(one, other)].published)))).status
        for address, row in rows.items()
        if one in address and address.replace(one, other) in rows
    ]
    assert np.mean([status == "differs" for status in statuses]) > 0.5


def test_the_parameter_draws_take_table_2s_standard_deviations():
    printed = {row.item: row.published for row in read_published([FOLDER / "rt2017_estimation.csv"])}
    assert {name: float(printed[f"{name} sd"]) for name in BASELINE.priors} == _POSTERIOR_SD
