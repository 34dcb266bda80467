from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from macrorisk.papers.rt2017.spells import spell_lengths


@settings(derandomize=True, max_examples=50, deadline=None)
@given(arrays(bool, (12, 3)), st.integers(0, 4))
def test_spells_are_the_runs_that_begin_inside_the_window(at_bound, run_out):
    expected = []
    for path in at_bound.T:
        for bound, run in groupby(range(len(path)), key=path.__getitem__):
            quarters = list(run)
            if bound and 0 < quarters[0] < len(path) - run_out:
                expected.append(len(quarters))
    assert spell_lengths(at_bound.astype(float), run_out).tolist() == expected


def test_a_short_window_does_not_shorten_the_spells_of_a_markov_chain():
    enter, stay = 0.05, 0.8
    draws = np.random.default_rng(0).random((60, 20_000))
    at_bound = np.zeros(draws.shape, bool)
    for quarter in range(1, len(draws)):
        at_bound[quarter] = draws[quarter] < np.where(at_bound[quarter - 1], stay, enter)
    assert spell_lengths(at_bound, run_out=40).mean() == pytest.approx(1 / (1 - stay), rel=0.02)
