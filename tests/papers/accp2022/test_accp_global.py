import pytest

from macrorisk.papers.accp2022.global_exhibit import table
from macrorisk.papers.accp2022.global_solution import statistics


def test_with_small_shocks_the_global_solution_has_the_fourth_orders_mean_and_troughs():
    rows = statistics([0.25], [2], points=256, paths=32, quarters=20, seed=0)
    found, fourth = (rows.set_index("method").loc[name] for name in ("global, degree 2", "fourth-order"))
    assert found["inflation"] == pytest.approx(fourth["inflation"], abs=0.03)
    assert found["recession"] == pytest.approx(fourth["recession"], rel=0.1)
    assert abs(found["correction"]) < 0.05 and found["failed"] == 0
    assert table(rows).display.shape == (4, 6)
