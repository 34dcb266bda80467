"""A model's compiled steady state and first derivatives, and the checks on them."""

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.kernels.cache import generated_module
from macrorisk.model.declaration import Model

GENERATORS = ("model/syntax.py", "model/symbolic.py", "kernels/codegen.py")
_TOLERANCE = 1e-8


class LocalKernels:
    """Kernels for n variables, k shocks and m constraints. Compiled code may call them too.

    Attributes:
        fill_point: ``fill_point(point)`` computes, in place, the constants and the steady state of a vector
            laid out as ``model.point_names`` from its parameters (and guessed variables).
        linearize: ``linearize(point, binding, jacobian)`` fills a C-contiguous (n + m, 3n + k + 1) array.
            Columns are the derivatives by x(-1), x, x(+1) and the shocks (by log x for ``model.logs``), then
            the value. Rows are the residuals, then each constraint's distance from its bound, positive
            where slack. Bit j of the integer ``binding`` puts constraint j at its bound.
        shape: The shape of that array.
        lagged, leads: Indices of the variables that appear with a lag, and with a lead.
        constrained: For each constraint, the index of its equation.
    """

    def __init__(self, model: Model) -> None:
        def generate() -> str:
            from macrorisk.model import local_source

            return local_source.generate(model)

        module = generated_module(
            model.name, model.fingerprint, (*GENERATORS, "model/local_source.py"), generate
        )
        self.model = model
        self.fill_point, self.linearize = module.fill_point, module.linearize
        self.lagged, self.leads, self.constrained = (
            np.array(indices, dtype=np.int64) for indices in (module.LAGGED, module.LEADS, module.CONSTRAINED)
        )
        n = len(model.variables)
        self.shape = (n + len(self.constrained), 3 * n + len(model.shocks) + 1)

    def jacobian(self, point: np.ndarray, binding: int = 0) -> np.ndarray:
        jacobian = np.empty(self.shape)
        self.linearize(point, binding, jacobian)
        return jacobian

    def steady_point(self, parameters: np.ndarray) -> np.ndarray:
        """Parameters, constants and steady state, after checking that they solve the model off its bounds."""
        point = np.zeros(len(self.model.point_names))
        point[: len(parameters)] = parameters
        if self.model.guess:
            self._search(point)
        self.fill_point(point)
        self._check(point)
        return point

    def _search(self, point: np.ndarray) -> None:
        from scipy.optimize import root

        model = self.model
        positions = [model.point_names.index(name) for name in model.guess]

        def residuals(values: np.ndarray) -> np.ndarray:
            point[positions] = values
            self.fill_point(point)
            return np.nan_to_num(
                self.jacobian(point)[: len(model.variables), -1], nan=1e6, posinf=1e6, neginf=-1e6
            )

        point[positions] = root(residuals, list(model.guess.values()), method="lm", tol=1e-14).x

    def _check(self, point: np.ndarray) -> None:
        model, n = self.model, len(self.model.variables)
        labels = list(model.equations)
        if not np.isfinite(point).all():
            names = [
                name for name, value in zip(model.point_names, point, strict=True) if not np.isfinite(value)
            ]
            raise self._failure(f"the steady state of {', '.join(names)} is not a finite number")
        for name in model.logs:
            if point[model.point_names.index(name)] <= 0:
                raise self._failure(f"{name} is approximated in logs, but its steady state is not positive")
        jacobian = self.jacobian(point)
        for equation, margin in zip(self.constrained, jacobian[n:, -1], strict=True):
            if margin <= 0:
                raise self._failure(
                    f"the steady state is at or beyond the bound of equation {labels[equation]!r} "
                    f"(distance {margin:.3g}); it must be slack"
                )
        undefined = ~np.isfinite(jacobian[:n]).all(axis=1)
        if undefined.any():
            label = labels[int(undefined.argmax())]
            raise self._failure(f"equation {label!r} or its derivative is not finite at the steady state")
        wrong = np.abs(jacobian[:n, -1]) > _TOLERANCE * np.maximum(1, np.abs(jacobian[:n, :-1]).max(axis=1))
        if wrong.any():
            misses = ", ".join(
                f"{labels[row]!r} (residual {jacobian[row, -1]:.3g})" for row in np.flatnonzero(wrong)
            )
            raise self._failure(f"the steady state does not satisfy equation {misses}")

    def _failure(self, cause: str) -> NoEquilibriumError:
        return NoEquilibriumError(f"model {self.model.name!r}: {cause}.")
