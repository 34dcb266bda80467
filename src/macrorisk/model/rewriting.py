"""From equations as they are written to *plain* ones, which span one quarter. Solvers see only those.

    written                     plain                 added
    x(-3)                       _lag2_x(-1)           _lag1_x = x(-1), _lag2_x = _lag1_x(-1)
    e(-1), for a shock e        _shock_e(-1)          _shock_e = e
    m(+1)*exp(x(+2))            m(+1)*_lead1(+1)      _lead1 = exp(x(+1))
    steady_state(x)             _steady_x             a constant

A variable that is added for a lead holds the whole nonlinear term. E[m(+1) f(x(+2))] = E[m(+1) v(+1)] with
v = E[f(x(+1))] by the law of iterated expectations, whereas a variable for x(+1) alone would lose f's risk.
"""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from macrorisk.errors import ModelError
from macrorisk.model import syntax, terms
from macrorisk.model.names import meaning, steady_name
from macrorisk.model.syntax import EXPECTATION, STEADY_STATE
from macrorisk.model.terms import CALL, MINUS, NAME, PRODUCT, SUM, Term, TooLargeError, named

MOST_ADDED = 5000  # Far beyond a yield curve of 120 maturities, and near what dense algebra can still solve.
_MOST_PARTS = 2_000_000  # Of all rewritten equations together.
_CALLED = re.compile(r"([^\s()\[\]*/^+=,-]+)\s*\(\s*[+-]?\s*([0-9]+)\s*\)")


class PlainForm(NamedTuple):
    """A model in the plain language.

    Attributes:
        equations: All of them, by label. That of an added variable comes last, under its name.
        added: The added variables.
        constants: The definitions that hold no variable or shock, as assignments.
        steady_values: The variables whose steady state some equation uses.
    """

    equations: dict[str, str]
    added: tuple[str, ...]
    constants: dict[str, str]
    steady_values: tuple[str, ...]


def plain_form(
    equations: Mapping[str, str],
    definitions: Mapping[str, str],
    variables: Collection[str],
    shocks: Collection[str],
    declared: Collection[str],
) -> PlainForm:
    """Rewrite checked text. ``declared`` has every name. An equation that is plain already is left alone."""
    rewriter, plain = _Rewriter(variables, shocks, definitions, declared), {}
    where = ""
    try:
        for name, text in definitions.items():
            rewriter.define(name, str(text), where := f"the definition of {name!r}")
        for label, text in equations.items():
            plain[label] = rewriter.equation(text, where := f"equation {label!r}")
    except TooLargeError as error:
        raise TooLargeError(f"in {where}, {error}") from None
    return PlainForm(
        plain | rewriter.added, tuple(rewriter.added), rewriter.constants, tuple(rewriter.steady)
    )


class _Rewriter:
    def __init__(
        self,
        variables: Collection[str],
        shocks: Collection[str],
        definitions: Collection[str],
        declared: Collection[str],
    ) -> None:
        self.added: dict[str, str] = {}
        self.constants: dict[str, str] = {}
        self.steady: dict[str, None] = {}
        self._shocks, self._declared = set(shocks), declared
        self._timed = {*variables, *shocks}
        self._may_be_timed = {*self._timed, *definitions}
        self._definitions: dict[str, Term] = {}
        self._holders: dict[str, str] = {}  # The added variable for each term, by the term's text.
        self._held: dict[str, Term] = {}  # And the other way round.
        self._parts = 0

    def define(self, name: str, text: str, where: str) -> None:
        term = self._read(text, where)
        if any(each in self._timed or each.startswith(steady_name("")) for each in term.names()):
            self._definitions[name] = self._without_expectations(term)
        else:
            self.constants[name] = str(_dropping_expectations(term))

    def equation(self, text: str, where: str) -> str:
        if self._is_plain(text):
            return text
        return " = ".join(self._plain(self._read(side, where)) for side in syntax.sides(text, where))

    def _is_plain(self, text: str) -> bool:
        """A quick test, which errs towards rewriting."""
        words = syntax.words(text)
        if STEADY_STATE in words or any(meaning(word, self._declared) in self._definitions for word in words):
            return False
        if text.count(",") > words.count("max") + words.count("min"):  # Each bound must stand on its own.
            return False
        return all(
            shift in ("0", "1") and self._is_variable(meaning(name, self._declared))
            for name, shift in _CALLED.findall(text)
        ) and not re.search(r"#|\(\s*[+-]?\s*\(\s*[+-]?\s*[0-9]+\s*\)", text)

    def _is_variable(self, name: str) -> bool:
        return name in self._timed and name not in self._shocks

    def _read(self, text: str, where: str) -> Term:
        """The term that ``text`` spells, with definitions and steady-state values written out."""

        def name(written: str, timing: int) -> Term:
            identifier = meaning(written, self._declared)
            if identifier not in self._definitions:
                return named(identifier, timing if identifier in self._timed else 0)
            body = self._definitions[identifier]
            return body.shifted(timing, self._timed) if timing else body

        functions = syntax.AS_TERMS | {STEADY_STATE: self._at_rest}
        term: Term = syntax.fold(text, where, name, functions, self._may_be_timed)
        self._parts += term.size
        if self._parts > _MOST_PARTS:
            raise TooLargeError(f"the model passes the limit of {_MOST_PARTS:,} parts in all its equations.")
        return term

    def _at_rest(self, term: Term) -> Term:
        def resting(each: Term) -> Term:
            if each.name in self._shocks:
                return terms.number(0)
            if each.name in self._held:
                return self._at_rest(self._held[each.name])
            if each.name not in self._timed:
                return each
            self.steady[each.name] = None
            return named(steady_name(each.name))

        return _dropping_expectations(term).with_names(resting)

    def _plain(self, term: Term) -> str:
        return str(self._short_leads(term).with_names(self._short_lag))

    def _short_leads(self, term: Term) -> Term:
        """``term`` with no lead beyond one. It stands where the expectation passes through to it."""
        if term.lead < 2:
            return term
        if term.kind in (SUM, MINUS):
            return term.with_parts(self._short_leads)
        if any(map(_is_expectation, term.walk())):
            if not _leads_outside_expectations(term):
                return self._within_expectations(term)
            return self._short_leads(self._without_expectations(term))
        if term.kind == PRODUCT:
            near, far = ([part for part in term.parts if (part.lead > 1) == late] for late in (False, True))
            if near:
                return Term(PRODUCT, [*near, self._short_leads(Term(PRODUCT, far) if far[1:] else far[0])])
        if term.kind != NAME:
            return named(self._holder(term.shifted(-1, self._timed)), 1)
        name = term.name
        for _ in range(term.timing - 1):  # A loop, as recursion would not reach a distant quarter.
            name = self._holder(named(name, 1))
        return named(name, 1)

    def _within_expectations(self, term: Term) -> Term:
        return term.with_parts(self._short_leads if _is_expectation(term) else self._within_expectations)

    def _without_expectations(self, term: Term) -> Term:
        """``term`` with a variable for each E[...], so that it can be moved in time or nested."""
        if _is_expectation(term):
            return named(self._holder(term.with_parts(self._without_expectations)))
        return term.with_parts(self._without_expectations)

    def _holder(self, term: Term) -> str:
        """An added variable that equals today's expectation of ``term``."""
        key = str(term)
        if key not in self._holders:
            name = self._holders[key] = f"_lead{len(self._holders) + 1}"
            self._held[name] = term
            self._add(name, "")
            self.added[name] = f"{name} = {self._plain(term)}"
        return self._holders[key]

    def _short_lag(self, term: Term) -> Term:
        name = term.name
        if name in self._shocks and term.timing:
            name = self._add(f"_shock_{name}", name)
        chain = name
        for lag in range(1, -term.timing):
            chain = self._add(f"_lag{lag}_{name}", f"{chain}(-1)")
        return named(chain, max(term.timing, -1))

    def _add(self, name: str, value: str) -> str:
        self.added.setdefault(name, f"{name} = {value}")
        self._timed.add(name)
        if len(self.added) > MOST_ADDED:
            raise ModelError(
                f"the model's long leads and lags need more than {MOST_ADDED:,} added variables."
            )
        return name


def _is_expectation(term: Term) -> bool:
    return term.kind == CALL and term.name == EXPECTATION


def _leads_outside_expectations(term: Term) -> bool:
    return not _is_expectation(term) and (
        term.timing > 0 or any(map(_leads_outside_expectations, term.parts))
    )


def _dropping_expectations(term: Term) -> Term:
    if _is_expectation(term):
        return _dropping_expectations(term.parts[0])
    return term.with_parts(_dropping_expectations)
