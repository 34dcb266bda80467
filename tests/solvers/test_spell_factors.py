import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from macrorisk.solvers.occbin.spell_factors import extend, no_factors, substitute


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 2**32 - 1), st.lists(st.integers(1, 64), min_size=1, max_size=5))
def test_one_factorization_solves_spells_of_any_lengths_in_any_order(seed, lengths):
    rng = np.random.default_rng(seed)
    feedback, factors = 0.05 * rng.standard_normal((100, 100)), no_factors()
    for count in lengths:
        wanted = rng.standard_normal(count)
        vector = (np.eye(count) + feedback[:count, :count].T) @ wanted
        assert extend(factors, feedback, count)
        substitute(factors, count, vector)
        np.testing.assert_allclose(vector, wanted, atol=1e-12)


def test_a_small_pivot_or_a_very_long_spell_is_left_to_the_general_elimination():
    feedback, factors = np.zeros((100, 100)), no_factors()
    assert not extend(factors, feedback, 65)
    feedback[3, 3] = -0.999
    assert [extend(factors, feedback, count) for count in (5, 3, 4)] == [False, True, False]
