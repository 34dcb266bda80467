import warnings

import numpy as np
import pytest

from macrorisk import load_model, solve

AR = """var x y; varexo e; parameters rho;
rho = 0.5;
model;
x = rho*x(-1) + e;
y = 2*x;
end;
shocks; var e; stderr 0.1; end;
"""


class Files:
    """Writes model files in a temporary folder, and reads them."""

    ar = AR

    def __init__(self, folder):
        self.folder = folder

    def write(self, text, name="m.mod"):
        (self.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return self.folder / name

    def load(self, text, **options):
        """The model. Its warnings are kept in ``said``."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            model = load_model(self.write(text), **options)
        self.said = " ".join(str(each.message) for each in caught)
        return model

    @staticmethod
    def response(model, variable, shock=0, size=1.0, solver="linear", quarters=6):
        """The path after one shock, less the path without it."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            solution = solve(model, solver)
        shocks = np.zeros((quarters, len(model.shocks), 2))
        shocks[0, shock, 1] = size
        paths = solution.paths(solution.steady_state, shocks, [variable])[0][:, 0]
        return paths[:, 1] - paths[:, 0]


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
