"""OccBin's regimes and complementarity conditions, as ``max`` and ``min``, so that any solver has them.

Dynare switches equations by two conditions: m < 0 in the relaxed regime starts a spell, and r < 0 in the
binding one ends it. We need one distance d that is m in the first and -r in the second. It exists if

  - the conditions are each other's opposite, once a variable that a regime's equation sets is replaced by
    its value there; or
  - they are complementary: r is zero while the constraint is slack and m while it binds. Then d = m - r.

An equation is then a ``max`` or ``min`` where it plainly is one, and otherwise the sum of its versions, each
weighted by max(0, d)/d, which is 1 or 0. Identities are tested at random points.
"""

import math
import random
from collections.abc import Collection, Mapping
from functools import reduce
from itertools import product
from typing import NamedTuple

from macrorisk.model.dynare.files import Refusal, excerpt
from macrorisk.model.dynare.values import Known, evaluate
from macrorisk.model.source import Place
from macrorisk.model.syntax import EXPECTATION, STEADY_STATE
from macrorisk.model.terms import CALL, NAME, NUMBER, Term, call, number

Sides = tuple[Term, Term]
_BUFFER = 1e-6  # The manual suggests moving the two conditions apart by about 1e-8, which is no difference.
_POINTS, _TRIES = 4, 200
_ZERO = number(0)


class Version(NamedTuple):
    """An equation, and the constraints that it needs to bind (True) or to be slack (False)."""

    sides: Sides
    needs: dict[str, bool]
    place: Place


def margin(condition: Term, place: Place) -> Sides:
    """The two sides (a, b) of an inequality, such that it holds when a < b."""
    if condition.kind != CALL or condition.name not in ("<", "<=", ">", ">="):
        raise Refusal(place, "a condition must be one inequality, such as r < 0.")
    a, b = condition.parts
    return (a, b) if condition.name[0] == "<" else (b, a)


def _gap(sides: Sides) -> Term:
    return sides[0] if sides[1].kind == NUMBER and not sides[1].value else sides[0] - sides[1]


def complementary(sides: Sides, variable: Term, bound: Term, *, lower: bool) -> Sides:
    """The equation holds while the variable is within its bound. At a lower bound, left exceeds right."""
    left, right = sides
    if str(left) == str(variable):
        return left, call("max" if lower else "min", bound, _expected(right))
    return call("min" if lower else "max", _gap((variable, bound)), _expected(_gap(sides))), _ZERO


def _expected(term: Term) -> Term:
    return call(EXPECTATION, term) if term.lead else term


class Regimes:
    """Joins the versions of a model's equations. ``values`` are the known parameters and steady states."""

    def __init__(
        self, values: Mapping[str, float], variables: Collection[str], definitions: Mapping[str, Term]
    ) -> None:
        self._values, self._variables, self._definitions = values, variables, definitions
        self._distances: dict[str, Term] = {}
        self._complements: dict[str, Sides] = {}
        self._switched: dict[str, int] = {}

    def add(
        self, name: str, bind: Sides, relax: Sides | None, equations: list[list[Version]], place: Place
    ) -> None:
        """Find the distance of a constraint, which is positive while it is slack."""
        own = [versions for versions in equations if any(name in version.needs for version in versions)]
        self._switched[name] = len(own)
        slack, binding = (
            [self._version(versions, {name: binds}).sides for versions in own] for binds in (False, True)
        )
        m, r = _gap(bind), _gap(relax) if relax else -_gap(bind)
        m_slack, r_binding = _substituted(m, slack), _substituted(r, binding)
        pinned = self._vanishes(m, binding)
        if not own:
            raise Refusal(place, f"no equation has the tag bind='{excerpt(name)}'.")
        if pinned and relax and self._vanishes(r, slack):
            self._complements[name], distance = (m, r), m - r
        elif not pinned and (
            self._opposite(m, r) or self._opposite(m, r_binding) or self._vanishes(r, binding)
        ):
            distance = m
        elif not self._vanishes(m_slack, binding) and (
            self._opposite(m_slack, r_binding) or self._vanishes(r, binding)
        ):
            distance = m_slack
        else:
            raise Refusal(
                place,
                f"the conditions of '{excerpt(name)}' are neither opposite nor complementary, so the regime "
                "would depend on the order of Dynare's search. Use a notional variable, as in `bind "
                "notional < floor`, or a multiplier, as in `bind x < floor; relax multiplier < 0`.",
            )
        self._distances[name] = _expected(distance)

    def joined(self, versions: list[Version]) -> Sides:
        """The one equation that is each version in its regime."""
        names = list(dict.fromkeys(name for version in versions for name in version.needs))
        if not names:
            return versions[0].sides
        regimes = [
            dict(zip(names, binds, strict=True)) for binds in product((False, True), repeat=len(names))
        ]
        chosen = [self._version(versions, regime, strict=True).sides for regime in regimes]
        if len(names) == 1 and self._switched[names[0]] == 1 and (plain := self._plain(names[0], *chosen)):
            return plain
        slack = {name: call("max", _ZERO, self._distances[name]) / self._distances[name] for name in names}
        weights = [
            reduce(
                Term.__mul__,
                (number(1) - slack[name] if binds else slack[name] for name, binds in regime.items()),
            )
            for regime in regimes
        ]
        same_left = len({str(left) for left, _ in chosen}) == 1
        parts = [_expected(sides[1] if same_left else _gap(sides)) for sides in chosen]
        total = reduce(Term.__add__, (weight * part for weight, part in zip(weights, parts, strict=True)))
        return (chosen[0][0], total) if same_left else (total, _ZERO)

    def _plain(self, name: str, slack: Sides, binding: Sides) -> Sides | None:
        if name in self._complements:
            return call("min", *self._complements[name][::-1]), _ZERO
        if str(slack[0]) == str(binding[0]) and (
            ratio := self._ratio(slack[1] - binding[1], self._distances[name])
        ):
            return slack[0], call("max" if ratio > 0 else "min", _expected(binding[1]), _expected(slack[1]))
        return None

    def _version(self, versions: list[Version], regime: dict[str, bool], *, strict: bool = False) -> Version:
        """That of a regime. Constraints that it does not name are slack."""
        found = [
            each for each in versions if all(regime.get(name, False) == x for name, x in each.needs.items())
        ]
        if not found or (strict and found[1:]):
            words = " and ".join(
                f"{excerpt(name)} {'binds' if x else 'is slack'}" for name, x in regime.items()
            )
            raise Refusal(versions[0].place, f"this equation has {len(found)} versions for when {words}.")
        return found[0]

    def _vanishes(self, term: Term, equations: list[Sides]) -> bool:
        """Whether these equations make ``term`` zero."""
        values = self._samples(_substituted(term, equations))
        if values and all(abs(x) < _BUFFER for (x,) in values):
            return True
        return any(self._ratio(term, _gap(sides)) for sides in equations)

    def _opposite(self, a: Term, b: Term) -> bool:
        return self._ratio(a, b) < 0

    def _ratio(self, a: Term, b: Term) -> float:
        """The constant c in a = c b, or zero if there is none."""
        values = self._samples(a, b)
        top, bottom = max(values, key=lambda pair: abs(pair[1]), default=(0.0, 0.0))
        if min(abs(top), abs(bottom)) < _BUFFER:
            return 0.0
        ratio = top / bottom
        return ratio if all(abs(x - ratio * y) < _BUFFER * (1 + abs(ratio)) for x, y in values) else 0.0

    def _samples(self, *terms: Term) -> list[tuple[float, ...]]:
        """The terms' values at some random points where all have one."""
        found: list[tuple[float, ...]] = []
        for attempt in range(_TRIES):
            cache: dict[tuple[str, int], float] = {}
            values = tuple(self._at(term, attempt, 0, cache) for term in terms)
            found += [values] * all(map(math.isfinite, values))
            if len(found) == _POINTS:
                return found
        return []

    def _at(self, term: Term, point: int, shift: int, cache: dict[tuple[str, int], float]) -> float:
        def leaf(name: str, timing: int) -> float:
            if name in self._values and (timing == _AT_REST or name not in self._variables):
                return self._values[name]
            if (name, timing) not in cache:
                cache[name, timing] = (
                    self._at(self._definitions[name], point, timing, cache)
                    if name in self._definitions
                    else random.Random(f"{name} {timing} {point}").uniform(0.1, 2.0 if point % 2 else 1.0)
                )
            return cache[name, timing]

        def numeric(term: Term, shift: int) -> Term:
            if term.kind == NAME:
                return number(leaf(term.name, _AT_REST if shift == _AT_REST else term.timing + shift))
            if term.kind == CALL and term.name in (EXPECTATION, STEADY_STATE):
                return numeric(term.parts[0], _AT_REST if term.name == STEADY_STATE else shift)
            return term.with_parts(lambda part: numeric(part, shift))

        value = evaluate(numeric(term, shift), lambda _: None, Place("", 0))
        return value.number if isinstance(value, Known) else math.nan


_AT_REST = 10**9  # The timing that stands for the steady state.


def _substituted(term: Term, equations: list[Sides]) -> Term:
    """``term`` with the other side in place of whatever stands alone on one side of an equation."""
    values: dict[str, Term] = {}
    for left, right in equations:
        one, other = (right, left) if right.kind == NAME and left.kind != NAME else (left, right)
        if one.names():
            values.setdefault(str(one), other)

    def visit(term: Term) -> Term:
        if term.kind == CALL and term.name == STEADY_STATE:
            return term
        return values.get(str(term)) or term.with_parts(visit)

    return visit(term)
