from collections import Counter

from tests.model.dynare.fuzzer import outcome


def test_random_files_end_in_a_result_or_a_refusal(tmp_path):
    reached = Counter(outcome(seed, tmp_path) for seed in (*range(400), 5184, 6632, 15240))
    assert min(reached[stage] for stage in ("refused", "read", "solved")) >= 20
