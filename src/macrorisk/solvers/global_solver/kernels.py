"""The generated modules of a model on a grid. Numbers of points and widths are run-time data."""

from types import ModuleType

from macrorisk.kernels.cache import generated_module
from macrorisk.model.declaration import Model
from macrorisk.model.grid import Grid
from macrorisk.model.local import GENERATORS

_GENERATORS = (
    *GENERATORS,
    "kernels/simd/instructions.py",
    "solvers/solution.py",
    *(f"solvers/global_solver/{name}.py" for name in ("bounds", "factoring", "layout", "source", "system")),
)
_loaded: dict[str, ModuleType] = {}


def module_of(part: str, model: Model, grid: Grid, branches: tuple[int, ...] | None = None) -> ModuleType:
    """The module ``step``, ``nodes`` or ``direct``; see ``source.py``, and `GlobalSystem` for the rest."""

    def generate() -> str:
        from macrorisk.solvers.global_solver import source
        from macrorisk.solvers.global_solver.system import GlobalSystem

        text: str = getattr(source, f"{part}_module")(GlobalSystem(model, grid, branches))
        return text

    kinds = {name: type(axis).__name__ for name, axis in grid.axes.items()}
    hints = (part, kinds, tuple(grid.unknowns), grid.degree, dict(grid.conditional_sd), dict(grid.overrides))
    key = model.fingerprint + repr((hints, branches))
    if key not in _loaded:
        _loaded[key] = generated_module(model.name, key, _GENERATORS, generate)
    return _loaded[key]
