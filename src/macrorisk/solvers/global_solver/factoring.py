"""Split each expectation into today's factors and next quarter's: E_t[sum a(t) b(t+1)] = sum a(t) W(t).

Both global solvers iterate on the expectations W = E_t[b(t+1)], so that their root finders never integrate.
"""

import symengine as se

from macrorisk.errors import ModelError
from macrorisk.model.declaration import Model
from macrorisk.model.symbolic import Expr, calls

Terms = list[tuple[Expr, Expr]]
ONE = se.Integer(1)


def unsolvable(model: Model, cause: str) -> ModelError:
    return ModelError(f"model {model.name!r} cannot be solved globally: {cause}.")


class Factoring:
    """Factors equations one at a time, and collects their integrands. Here b holds leads alone.

    Attributes:
        integrands: Each b, dated a quarter earlier, so that today's values give last quarter's integrand.
    """

    def __init__(self, model: Model) -> None:
        self.model, symbolic = model, model.symbolic
        self.leads = {*symbolic.leads}
        self.dynamic = {*symbolic.lagged, *symbolic.current, *symbolic.leads, *symbolic.shocks}
        self.integrands: list[Expr] = []
        self._earlier = dict(
            zip([*symbolic.leads, *symbolic.current], [*symbolic.current, *symbolic.lagged], strict=True)
        )

    @property
    def expectations(self) -> list[Expr]:
        """The symbols W, one for each integrand."""
        return [se.Symbol(f"_W{k}") for k in range(len(self.integrands))]

    def factor(self, residual: Expr, label: str) -> Expr:
        """``residual`` with each ``E[...]`` replaced by a sum of a W."""
        return residual.xreplace(
            {
                call: self.sum_of(self.separate(call.args[0], f"equation {label!r}"))
                for call in calls(residual, "E")
            }
        )

    def spread(self, name: str, text: str) -> tuple[Expr, Expr]:
        """a, and b dated like an integrand, such that the conditional s.d. of ``text`` is |a| sd(b)."""
        where = f"conditional s.d. {name!r}"
        terms = [term for term in self.separate(self.model.symbolic.parse(text), where) if term[1] != 1]
        if len({known for known, _ in terms}) != 1:
            raise unsolvable(
                self.model, f"{where} must be one factor known today times an expression in leads"
            )
        return terms[0][0], se.Add(*(future for _, future in terms)).xreplace(self._earlier)

    def sum_of(self, terms: Terms) -> Expr:
        """The expectation of the terms. Those whose a differ by a constant factor share one W."""
        grouped: dict[Expr, Expr] = {}
        for known, future in terms:
            factors = known.args if isinstance(known, se.Mul) else [known]
            moving = se.Mul(*(factor for factor in factors if factor.free_symbols & self.dynamic))
            grouped[moving] = grouped.get(moving, 0) + known / moving * future
        return se.Add(*(known * self.expected(future) for known, future in grouped.items()))

    def expected(self, future: Expr) -> Expr:
        if not future.free_symbols & self.leads:
            return future
        integrand = future.xreplace(self._earlier)
        if integrand not in self.integrands:
            self.integrands.append(integrand)
        return self.expectations[self.integrands.index(integrand)]

    def separate(self, expr: Expr, where: str) -> Terms:
        """Pairs (a, b) with expr = sum a b, where a is known today."""
        if not expr.free_symbols & self.leads:
            return [(expr, ONE)]
        if self.stays_whole(expr):
            return [(ONE, expr)]
        if isinstance(expr, se.Add):
            return [term for part in sorted(expr.args, key=str) for term in self.separate(part, where)]
        if isinstance(expr, se.Mul):
            return self._product(sorted(expr.args, key=str), where)
        if isinstance(expr, se.Pow):
            base, power = expr.args
            if power.is_Integer and power > 0:
                return self._product([base] * int(power), where)
            if base == se.E:
                terms = self.separate(power, where)
                known = [a * b for a, b in terms if b == ONE]
                future = [a * b for a, b in terms if b != ONE and not a.free_symbols & self.dynamic]
                if len(known) + len(future) == len(terms):
                    return [(se.exp(se.Add(*known)), se.exp(se.Add(*future)))]
            elif not power.free_symbols & self.dynamic and len(terms := self.separate(base, where)) == 1:
                a, b = terms[0] if power.is_Integer else self.positive_factors(*terms[0])
                return [(a**power, b**power)]
        elif isinstance(expr, se.log) and len(terms := self.separate(expr.args[0], where)) == 1:
            a, b = self.positive_factors(*terms[0])
            return [(se.log(a), ONE), (ONE, se.log(b))]
        return self.inseparable(expr, where)

    def stays_whole(self, expr: Expr) -> bool:
        """Whether ``expr``, which has a lead, may be a b as it is."""
        return bool(expr.free_symbols & self.dynamic <= self.leads)

    def positive_factors(self, known: Expr, future: Expr) -> tuple[Expr, Expr]:
        """The factors of a positive product, as they go under a log or a power. Each must be positive."""
        return known, future

    def inseparable(self, expr: Expr, where: str) -> Terms:
        raise unsolvable(
            self.model,
            f"in {where}, {expr} does not split into today's values times next quarter's. Give it a variable "
            "of its own, written with lags, and take the expectation of that variable's lead",
        )

    def _product(self, factors: list[Expr], where: str) -> Terms:
        terms = [(ONE, ONE)]
        for factor in factors:
            terms = [(a * c, b * d) for a, b in terms for c, d in self.separate(factor, where)]
        return terms
