"""A model's compiled steady state and first derivatives."""

from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.kernels.cache import generated_module, kernel
from macrorisk.model.equations import EquationSystem

GENERATORS = (
    "model/names.py",
    "model/syntax.py",
    "model/equations.py",
    "model/symbolic.py",
    "kernels/codegen.py",
)
#: An equation holds if changing the numbers in it by this share could explain its residual. That is half
#: the digits of a double, so it leaves room both for cancellation and for values typed to nine digits.
TOLERANCE = 1e-8
#: What rounding leaves of a zero that was computed from numbers near one, such as beta*(1/beta) - 1.
_ROUNDED_ZERO = 1e-14
_MOST_SEARCHES = 16  # Choices of branches on which a steady state is sought: all there are for four bounds.


class LocalKernels:
    """Kernels for n variables, k shocks and m constraints. Compiled code may call them too.

    Attributes:
        fill_point: ``fill_point(point)`` computes, in place, the constants and the steady state of a vector
            laid out as ``model.point_names`` from its parameters (and guessed variables).
        linearize: ``linearize(point, binding, jacobian)`` fills a C-contiguous (n + m, 3n + k + 1) array.
            Columns are the derivatives by x(-1), x, x(+1) and the shocks (by log x for ``model.logs``), then
            the value. Rows are the residuals, then each constraint's distance from switching: the gap
            between its arguments, positive on the branch that holds at rest. Bit j of the integer ``binding``
            puts constraint j on its other branch, so 0 is the steady state's own regime.
        shape: The shape of that array.
        lagged, leads: Indices of the variables that appear with a lag, and with a lead.
        constrained: For each constraint, the index of its equation.
    """

    def __init__(self, model: EquationSystem) -> None:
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
        self._module = module
        self._fixed = [(bit, module.FLAGS[bit]) for bit, fixed in enumerate(module.FIXED) if fixed]
        n = len(model.variables)
        self.shape = (n + len(self.constrained), 3 * n + len(model.shocks) + 1)
        self._in_logs = np.array([name in model.logs for name in model.variables])
        self._guessed = [model.point_names.index(name) for name in model.guess]

    def jacobian(self, point: np.ndarray, binding: int = 0) -> np.ndarray:
        jacobian = np.empty(self.shape)
        self.linearize(point, binding, jacobian)
        return jacobian

    def binds_at_rest(self, point: np.ndarray) -> int:
        """A bit for each constraint that has a constant argument, its bound, which holds at rest.

        Between two arguments that both vary, the bound is by definition the one that does not hold there.
        """
        bits = 0
        for bit, position in self._fixed:
            bits |= int(point[position]) << bit
        return bits

    def steady_point(self, parameters: np.ndarray, *, ties: bool = False) -> np.ndarray:
        """Parameters, constants and steady state, after checking that they solve the model.

        The arguments of a ``max`` or ``min`` may be equal there only with ``ties``, as it has no slope.
        """
        point = np.zeros(len(self.model.point_names))
        point[: len(parameters)] = parameters
        if self._guessed:
            return self._searched(point, ties)
        self.fill_point(point)
        if fault := self._fault(point, ties):
            # A zero has no scale of its own against which its rounding error could count as small.
            derived = point[len(parameters) :]
            derived[np.abs(derived) < _ROUNDED_ZERO] = 0.0
            self._module.choose_branches(point)
            if self._fault(point, ties):
                raise NoEquilibriumError(f"model {self.model.name!r}: {fault}.")
        return point

    def is_at_rest(self, point: np.ndarray, jacobian: np.ndarray) -> bool:
        """A quick test of a point with its Jacobian. If it fails, :meth:`steady_point` has the last word."""
        return bool(_is_at_rest(point, jacobian, self._in_logs))

    def _searched(self, point: np.ndarray, ties: bool) -> np.ndarray:
        """The first candidate of the numerical search that passes the check.

        Each search stays on fixed branches, where the equations are smooth. The first is off every bound.
        """
        faults = []
        with np.errstate(all="ignore"):  # The search strays to where the equations are undefined.
            for branches in self._branches_to_search():
                for values in self._candidates(point, branches):
                    self._place(point, values, branches)
                    self._module.choose_branches(point)
                    faults.append(self._fault(point, ties))
                    if not faults[-1]:
                        return point
                    if not ties and not self._fault(point, True):
                        raise NoEquilibriumError(f"model {self.model.name!r}: {faults[-1]}.")
        raise NoEquilibriumError(
            f"model {self.model.name!r}: {faults[0]}. That is where the search from `guess` ended; other "
            "starting values may do better."
        )

    def _branches_to_search(self) -> Iterator[np.ndarray]:
        """Values of the constraints' branches, those with the fewest first arguments first."""
        places = range(len(self.constrained))
        choices = (chosen for count in range(len(places) + 1) for chosen in combinations(places, count))
        return (np.isin(places, chosen) for chosen in islice(choices, _MOST_SEARCHES))

    def _place(self, point: np.ndarray, values: np.ndarray, branches: np.ndarray) -> None:
        """Fill ``point`` from the guessed variables' ``values``, on these ``branches`` of the constraints."""
        point[self._guessed] = values
        self.fill_point(point)
        if len(branches):
            point[self._module.FLAGS] = branches
            self._module.fill_on_branches(point)

    def _candidates(self, point: np.ndarray, branches: np.ndarray) -> Iterator[np.ndarray]:
        from macrorisk.model.search import Equations, candidates  # Here, since it loads SciPy.

        def linearized(values: np.ndarray) -> np.ndarray:
            self._place(point, values, branches)
            return self.jacobian(point)[: len(self._in_logs)]

        equations = Equations(
            residuals=lambda values: linearized(values)[:, -1],
            sizes=lambda values: _sizes(point, linearized(values), self._in_logs),
        )
        return candidates(equations, np.array(list(self.model.guess.values()), dtype=float))

    def _fault(self, point: np.ndarray, ties: bool) -> str | None:
        """Why ``point`` is no steady state at which the model can be expanded; None if it is one."""
        jacobian = self.jacobian(point)
        if self.is_at_rest(point, jacobian):
            return None
        model, n = self.model, len(self.model.variables)
        labels = list(model.equations)
        if not np.isfinite(point).all():
            names = ", ".join(model.point_names[k] for k in np.flatnonzero(~np.isfinite(point)))
            return f"the steady state of {names} is not a finite number"
        for k in np.flatnonzero(self._in_logs & (point[-n:] <= 0)).tolist():
            return f"{model.variables[k]} is approximated in logs, but its steady state is not positive"
        finite = np.isfinite(jacobian).all(axis=1)
        for equation in np.concatenate([np.flatnonzero(~finite[:n]), self.constrained[~finite[n:]]]):
            return f"equation {labels[equation]!r} or its derivative is not finite at the steady state"
        misses = ", ".join(
            f"{labels[row]!r} (residual {jacobian[row, -1]:.3g})" for row in self._missed(point, jacobian[:n])
        )
        if misses:
            binding = [labels[self.constrained[bit]] for bit, position in self._fixed if point[position]]
            beyond = f"; it is beyond the bound of equation {binding[0]!r}" if binding else ""
            return f"the steady state does not satisfy equation {misses}{beyond}"
        tied = jacobian[n:, -1] <= TOLERANCE * _sizes(point, jacobian, self._in_logs)[n:]
        for equation in () if ties else self.constrained[tied]:
            return (
                f"the steady state is exactly at the bound of equation {labels[equation]!r}: the arguments "
                "of its max or min are equal, so there is no one branch to linearize. Move the bound a "
                "little, or use the global solver"
            )
        return None

    def _missed(self, point: np.ndarray, jacobian: np.ndarray) -> np.ndarray:
        """The equations whose residuals are too large, also once the parameters' precision is allowed for.

        That matters where every variable in an equation rests at zero, and constants cancel. Each parameter,
        constant and guessed variable is nudged twice: alone, and with all that is derived from it.
        """
        n = len(self._in_logs)
        residuals = jacobian[:n, -1]
        excess = np.abs(residuals) - TOLERANCE * _sizes(point, jacobian, self._in_logs)
        for position in (*range(len(point) - n), *self._guessed):
            if (excess <= 0).all():
                break
            nudged = point.copy()
            nudged[position] *= 1 + TOLERANCE
            alone = self.jacobian(nudged)[:n, -1]
            self.fill_point(nudged)
            change = np.fmax(np.abs(alone - residuals), np.abs(self.jacobian(nudged)[:n, -1] - residuals))
            excess -= np.where(np.isfinite(change), change, 0.0)
        return np.flatnonzero(excess > 0)


@kernel
def _sizes(point: np.ndarray, jacobian: np.ndarray, in_logs: np.ndarray) -> np.ndarray:
    """The size of each row r: sum |x dr/dx| over its variables at each date, plus sum |dr/de|.

    It has the units of the equation, and does not depend on those of any variable x. Shocks e have no units.
    """
    n = len(in_logs)
    sizes = np.zeros(len(jacobian))
    for row in range(len(jacobian)):
        for k in range(n):
            slopes = abs(jacobian[row, k]) + abs(jacobian[row, n + k]) + abs(jacobian[row, 2 * n + k])
            sizes[row] += slopes if in_logs[k] else slopes * abs(point[len(point) - n + k])
        for shock in range(3 * n, jacobian.shape[1] - 1):
            sizes[row] += abs(jacobian[row, shock])
    return sizes


@kernel
def _is_at_rest(point: np.ndarray, jacobian: np.ndarray, in_logs: np.ndarray) -> bool:
    """Whether all is finite, logs exist, no bound is tied, and each residual is small beside its equation."""
    n = len(in_logs)
    for value in point:
        if not abs(value) < np.inf:
            return False
    sizes = _sizes(point, jacobian, in_logs)
    for row in range(n):
        if not abs(jacobian[row, -1]) <= TOLERANCE * sizes[row] < np.inf:
            return False
        if in_logs[row] and point[len(point) - n + row] <= 0:
            return False
    for constraint in range(n, len(jacobian)):
        if not jacobian[constraint, -1] > TOLERANCE * sizes[constraint]:
            return False
    return True
