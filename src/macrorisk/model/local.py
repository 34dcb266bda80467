"""A model's steady state and first derivatives. They are interpreted, so that no model needs compiling."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations, islice

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.kernels.cache import generated_module, kernel
from macrorisk.kernels.interpreter import Routine, run
from macrorisk.model import newton
from macrorisk.model.equations import EquationSystem
from macrorisk.model.names import steady_name
from macrorisk.model.shocks import FACTOR

GENERATORS = (
    "model/names.py",
    "model/syntax.py",
    "model/terms.py",
    "model/rewriting.py",
    "model/shocks.py",
    "model/equations.py",
    "model/symbolic.py",
    "kernels/codegen.py",
)
_OWN_GENERATORS = ("model/local_source.py", "kernels/assembler.py", "kernels/interpreter.py")
#: An equation holds if changing the numbers in it by this share could explain its residual. That is half
#: the digits of a double, so it leaves room both for cancellation and for values typed to nine digits.
TOLERANCE = 1e-8
#: What rounding leaves of a zero that was computed from numbers near one, such as beta*(1/beta) - 1.
_ROUNDED_ZERO = 1e-14
_CANCELLED = (
    1e-13  # What it leaves of terms that cancel at rest, such as x - x(-1), as a share of their size.
)
_SETTLED = 1e-4  # From a steady state that was found, Newton's step is a smaller share of each variable.
_FAR = 10.0  # A search has no reason to multiply a variable by this if no equation feels it.
_LISTED = 8  # Equations that a message names.
_MOST_SEARCHES = 16  # Choices of branches on which a steady state is sought: all there are for four bounds.
_MOST_SEARCHED = 60  # The search by differences is too slow for more unknowns, which Newton's method takes.


class LocalKernels:
    """The routines of a model with n variables, k shocks and m constraints.

    Attributes:
        shape: That of a Jacobian, (n + m, 3n + k + 1).
        kinked: Whether an equation has ``abs`` or ``sign``.
        lagged, leads: Indices of the variables that appear with a lag, and with a lead.
        constrained: For each constraint, the index of its equation.
    """

    def __init__(self, model: EquationSystem) -> None:
        def generate() -> str:
            from macrorisk.model import local_source

            return local_source.generate(model)

        module = generated_module(model.name, model.fingerprint, (*GENERATORS, *_OWN_GENERATORS), generate)
        self.model, self.kinked = model, module.KINKED
        self._assign, self._choose, self._linearize, self._by_steady_values = (
            Routine.from_hex(*texts)
            for texts in (module.ASSIGN, module.CHOOSE, module.LINEARIZE, module.BY_STEADY_VALUES)
        )
        self.lagged, self.leads, self.constrained = (
            np.array(indices, dtype=np.int64) for indices in (module.LAGGED, module.LEADS, module.CONSTRAINED)
        )
        self._module = module
        self._fixed = [(bit, module.FLAGS[bit]) for bit, fixed in enumerate(module.FIXED) if fixed]
        n = len(model.variables)
        self.shape = (n + len(self.constrained), 3 * n + len(model.shocks) + 1)
        self._in_logs = np.array([name in model.logs for name in model.variables])
        place = {name: position for position, name in enumerate(model.point_names)}
        self._guessed = [place[name] for name in model.guess]
        self._branches = [place[name] for name in model.branches]
        self._steady_constants = [place[steady_name(name)] for name in model.plain.steady_values]
        self._steady_variables = [place[name] - len(place) for name in model.plain.steady_values]

    def fill_point(self, point: np.ndarray) -> None:
        """Compute, in place, the constants and steady state of a vector laid out as ``model.point_names``.

        They follow from its parameters and guessed variables. Where values depend on the branches, the two
        are updated in turn, starting from second arguments.
        """
        if not self._branches:
            run(*self._assign, point, 0, point)
            return
        for position in self._branches:
            point[position] = 0.0
        for _ in range(self._module.ROUNDS):
            run(*self._assign, point, 0, point)
            self._choose_branches(point)

    def _choose_branches(self, point: np.ndarray) -> None:
        run(*self._choose, point, 0, point)

    def jacobian(self, point: np.ndarray, binding: int = 0) -> np.ndarray:
        """The derivatives by x(-1), x, x(+1) and the shocks (by log x for ``model.logs``), then the value.

        Rows are the residuals, then each constraint's distance from switching: the gap between its arguments,
        positive on the branch that holds at rest. Bit j of ``binding`` puts constraint j on its other branch,
        so 0 is the steady state's own regime.
        """
        jacobian = np.zeros(self.shape)
        run(*self._linearize, point, binding, jacobian.ravel())
        return jacobian

    def linearize(self, point: np.ndarray, binding: int, jacobian: np.ndarray) -> None:
        """Fill ``jacobian`` with the same."""
        jacobian[:] = self.jacobian(point, binding)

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
            self._choose_branches(point)
            if self._fault(point, ties) and not self._polish(point, ties):
                raise NoEquilibriumError(f"model {self.model.name!r}: {fault}.")
        return point

    def is_at_rest(self, point: np.ndarray, jacobian: np.ndarray) -> bool:
        """A quick test of a point with its Jacobian. If it fails, :meth:`steady_point` has the last word."""
        return bool(_is_at_rest(point, jacobian, self._in_logs))

    def _polish(self, point: np.ndarray, ties: bool) -> bool:
        """Move the variables of a nearly right ``point`` to the steady state, if the model allows that."""
        n = len(self._in_logs)
        with np.errstate(all="ignore"):
            if not np.abs(self.jacobian(point)[:n, -1]).max() <= self.model.steady_state_tolerance:
                return False
            for values in newton.polished(partial(self._static, point), point[-n:].copy()):
                self._static(point, values)
                self._choose_branches(point)
                if not self._fault(point, ties):
                    return True
        return False

    def _static(self, point: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Put all variables' ``values`` into ``point``, and give the residuals at rest and their slopes."""
        n = len(values)
        point[-n:] = values
        point[self._steady_constants] = point[self._steady_variables]
        jacobian = self.jacobian(point)[:n]
        lag, current, lead = jacobian[:, :n], jacobian[:, n : 2 * n], jacobian[:, 2 * n : 3 * n]
        slopes = lag + current + lead
        slopes[np.abs(slopes) < _ROUNDED_ZERO * np.abs(current)] = 0.0
        slopes[:, self._in_logs] /= values[self._in_logs]
        if self._steady_constants:
            further = np.zeros((n, len(self._steady_constants)))
            run(*self._by_steady_values, point, 0, further.ravel())
            own = slopes[:, self._steady_variables]
            slopes[:, self._steady_variables] = np.where(
                np.abs(own + further) < _ROUNDED_ZERO * np.abs(own), 0.0, own + further
            )
        return jacobian[:, -1], slopes

    def _searched(self, point: np.ndarray, ties: bool) -> np.ndarray:
        """The first candidate of the numerical search that passes the check.

        Each search stays on fixed branches, where the equations are smooth. The first is off every bound.
        """
        faults = []
        with np.errstate(all="ignore"):  # The search strays to where the equations are undefined.
            for branches in self._branches_to_search():
                for values in self._candidates(point, branches):
                    self._place(point, values, branches)
                    self._choose_branches(point)
                    faults.append(self._fault(point, ties) or self._runaway(point))
                    if not faults[-1]:
                        return point
                    if not ties and not (self._fault(point, True) or self._runaway(point)):
                        raise NoEquilibriumError(f"model {self.model.name!r}: {faults[-1]}.")
        raise NoEquilibriumError(
            f"model {self.model.name!r}: {faults[0]}. That is where the search from `guess` ended; other "
            "starting values (in a .mod file, initval) may do better."
        )

    def _runaway(self, point: np.ndarray) -> str | None:
        """Why a point with small residuals is no steady state: they only fade as some variable runs away."""
        values = point[-len(self._in_logs) :]
        residuals, slopes = self._static(point.copy(), values)
        if not residuals.any():
            return None
        sizes, moves = np.abs(values), np.abs(newton.step(residuals, slopes, values))
        starts = np.array(
            [max(abs(self.model.guess.get(name, np.inf)), 1.0) for name in self.model.variables]
        )
        unsettled = (moves > _SETTLED * sizes) & (sizes > _SETTLED)
        # Far enough out, a drift and its slope are lost in rounding, and nothing holds the variable there.
        adrift = ~slopes.any(axis=0) & (sizes > _FAR * starts)
        for k in np.flatnonzero(unsettled | adrift).tolist():
            name = self.model.variables[k]
            return f"no steady state was found: {name} runs away, and was still moving at {values[k]:.3g}"
        return None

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
            run(*self._assign, point, 0, point)

    def _candidates(self, point: np.ndarray, branches: np.ndarray) -> Iterator[np.ndarray]:
        """Newton's method moves all variables, so it comes first only if no closed form would be left."""
        guess = np.array(list(self.model.guess.values()), dtype=float)
        searches = [self._by_differences] if len(guess) <= _MOST_SEARCHED else []
        searches.insert(len(guess) < len(self.model.declared_variables), self._by_newton)
        for search in searches:
            yield from search(point, branches, guess)
        yield guess  # So that there is a point to find fault with.

    def _by_newton(self, point: np.ndarray, branches: np.ndarray, guess: np.ndarray) -> Iterator[np.ndarray]:
        n, own = len(self._in_logs), point.copy()
        self._place(own, guess, branches)
        for values in newton.solutions(partial(self._static, own), np.nan_to_num(own[-n:])):
            yield values[[position - len(own) for position in self._guessed]]

    def _by_differences(
        self, point: np.ndarray, branches: np.ndarray, guess: np.ndarray
    ) -> Iterator[np.ndarray]:
        from macrorisk.model.search import Equations, candidates  # Here, since it loads SciPy.

        def linearized(values: np.ndarray) -> np.ndarray:
            self._place(point, values, branches)
            return self.jacobian(point)[: len(self._in_logs)]

        equations = Equations(
            residuals=lambda values: linearized(values)[:, -1],
            sizes=lambda values: _sizes(point, linearized(values), self._in_logs),
        )
        return candidates(equations, guess)

    def _fault(self, point: np.ndarray, ties: bool) -> str | None:
        """Why ``point`` is no steady state at which the model can be expanded; None if it is one."""
        jacobian = self.jacobian(point)
        if self.is_at_rest(point, jacobian):
            return None
        model, n = self.model, len(self.model.variables)
        labels = list(model.equations)
        if not np.isfinite(point).all():
            names = [model.point_names[k] for k in np.flatnonzero(~np.isfinite(point))]
            if all(name.startswith(FACTOR) for name in names):
                return "the shocks cannot have these correlations: their matrix is not positive semidefinite"
            shown = [name for name in names if not name.startswith("_")] or names
            return f"the steady state of {', '.join(shown)} is not a finite number"
        for k in np.flatnonzero(self._in_logs & (point[-n:] <= 0)).tolist():
            return f"{model.variables[k]} is approximated in logs, but its steady state is not positive"
        finite = np.isfinite(jacobian).all(axis=1)
        for equation in np.concatenate([np.flatnonzero(~finite[:n]), self.constrained[~finite[n:]]]):
            return f"equation {labels[equation]!r} or its derivative is not finite at the steady state"
        missed = self._missed(point, jacobian[:n])
        misses = ", ".join(f"{labels[row]!r} (residual {jacobian[row, -1]:.3g})" for row in missed[:_LISTED])
        misses += f" and {len(missed) - _LISTED} more" * (len(missed) > _LISTED)
        if misses:
            binding = [labels[self.constrained[bit]] for bit, position in self._fixed if point[position]]
            beyond = f"; it is beyond the bound of equation {binding[0]!r}" if binding else ""
            return f"the steady state does not satisfy equation {misses}{beyond}"
        # The arguments may be in different units, like a multiplier and a debt, so the smallest term counts.
        terms = np.abs(jacobian[n:, : 3 * n] * np.tile(np.where(self._in_logs, 1.0, point[-n:]), 3))
        smallest = np.maximum(TOLERANCE * terms.min(axis=1, where=terms > 0, initial=np.inf), _ROUNDED_ZERO)
        tied = jacobian[n:, -1] <= np.minimum(
            TOLERANCE * _sizes(point, jacobian, self._in_logs)[n:], smallest
        )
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
        excess = np.abs(residuals) - _allowances(point, jacobian, self._in_logs)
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
def _allowances(point: np.ndarray, jacobian: np.ndarray, in_logs: np.ndarray) -> np.ndarray:
    """The residual of each equation that imprecise values could explain.

    A variable that is off is off at every date, so x - x(-1) allows for nothing but rounding.
    """
    n = len(in_logs)
    allowances = np.zeros(n)
    for row in range(n):
        for k in range(n):
            lag, today, lead = jacobian[row, k], jacobian[row, n + k], jacobian[row, 2 * n + k]
            slopes = TOLERANCE * abs(lag + today + lead) + _CANCELLED * (abs(lag) + abs(today) + abs(lead))
            allowances[row] += slopes if in_logs[k] else slopes * abs(point[len(point) - n + k])
        for shock in range(3 * n, jacobian.shape[1] - 1):
            allowances[row] += TOLERANCE * abs(jacobian[row, shock])
    return allowances


@kernel
def _is_at_rest(point: np.ndarray, jacobian: np.ndarray, in_logs: np.ndarray) -> bool:
    """Whether all is finite, logs exist, no bound is tied, and each residual is small beside its equation."""
    n = len(in_logs)
    for value in point:
        if not abs(value) < np.inf:
            return False
    allowances, sizes = _allowances(point, jacobian, in_logs), _sizes(point, jacobian[n:], in_logs)
    for row in range(n):
        if not abs(jacobian[row, -1]) <= allowances[row] < np.inf:
            return False
        if in_logs[row] and point[len(point) - n + row] <= 0:
            return False
    for constraint in range(n, len(jacobian)):
        if not jacobian[constraint, -1] > TOLERANCE * sizes[constraint - n]:
            return False
    return True
