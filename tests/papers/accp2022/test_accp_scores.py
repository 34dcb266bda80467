from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

from macrorisk.papers.accp2022.experiments import Experiment, Setup, averaged
from macrorisk.papers.accp2022.moments import LABELS, scaled
from macrorisk.reporting.agreement import judge
from macrorisk.reporting.published import read_published

PUBLISHED = {
    row.address: row for row in read_published([Path(__file__).parents[3] / "data/published/accp2022.csv"])
}
SETUP = Setup(quarters=20_000, replications=5)


def share_that_differs(pairs):
    return np.mean([judge(PUBLISHED[address], asdict(score)).status == "differs" for address, score in pairs])


def test_the_models_moments_differ_from_the_data_column_of_table_4():
    runs = scaled(np.array([simulation.moments() for simulation in Experiment(SETUP).simulations()]))
    scores = {" ".join(label): averaged("", column) for label, column in zip(LABELS, runs.T, strict=True)}
    own, exchanged = (
        share_that_differs((f"table4: {source} {label}", score) for label, score in scores.items())
        for source in ("benchmark", "data")
    )
    assert own < 0.2
    assert exchanged > 0.5


def test_the_vxo_rises_alike_in_both_states_whatever_their_variance():
    recession, expansion = Experiment(SETUP, levered=True).responses(vxo=True)["vxo"][:, :, 0].mean(axis=0)
    assert recession == pytest.approx(expansion, rel=0.15)
