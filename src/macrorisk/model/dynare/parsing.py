"""The parsers of the two grammars, and what they make of a statement: terms, options and names."""

import functools
import math
from pathlib import Path
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from macrorisk.kernels.cache import cache_directory
from macrorisk.model import terms
from macrorisk.model.dynare.files import Unreadable, excerpt
from macrorisk.model.terms import INVERSE, PRODUCT, SUM, Term, TooLargeError


class Declared(NamedTuple):
    name: str
    tex: str | None
    options: dict[str, str]


class Equation(NamedTuple):
    """``left`` = ``right``, perhaps complementary to a ``condition``. Calls are still as written."""

    tags: dict[str, str]
    left: Term
    right: Term
    condition: Term | None


class Unparsable(Unreadable):
    """Text that does not follow the grammar, from ``lines`` lines below its start."""

    def __init__(self, cause: str, lines: int = 0) -> None:
        super().__init__(cause)
        self.lines = lines


def parse(text: str, start: str) -> Any:
    """What `_Statements` makes of ``text``, which is a ``start`` of ``statements.lark``."""
    return _parsed(_statement_parser(), text, start)


def parse_macro(text: str, start: str) -> Any:
    """The tree of ``text``, which is a ``start`` of ``macros.lark``."""
    return _parsed(_macro_parser(), text, start)


def number_in(text: str) -> float:
    """The value of a NUMBER of either grammar, whose exponent may follow a D."""
    return float(text.lower().replace("d", "e"))


def _parsed(parser: Lark, text: str, start: str) -> Any:
    try:
        return parser.parse(text, start)
    except TooLargeError as error:
        raise Unparsable(str(error)) from None
    except UnexpectedInput as error:
        ended = not isinstance(error, UnexpectedCharacters | UnexpectedToken) or (
            isinstance(error, UnexpectedToken) and error.token.type == "$END"
        )
        at = len(text.rstrip()) if ended else error.pos_in_stream or 0
        found = "it ends too soon" if ended else f"it cannot go on with `{excerpt(text[at:], 25)}`"
        raise Unparsable(
            f"`{excerpt(text)}` cannot be read: {found}. Look for a missing semicolon, bracket or operator.",
            text.count("\n", 0, at),
        ) from None


@functools.cache
def _statement_parser() -> Lark:
    starts = ["declaration", "command", "equation", "fields", "value"]
    return _parser("statements", start=starts, transformer=_Statements())


@functools.cache
def _macro_parser() -> Lark:
    return _parser("macros", start=["definition", "loop", "value"])


def _parser(name: str, **options: Any) -> Lark:
    """Its tables take longer to build than a file takes to read. lark rebuilds stale or damaged ones."""
    grammar = Path(__file__).with_name(f"{name}.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", cache=str(cache_directory() / f"{name}.tables"), **options)


class _Statements(Transformer):
    """Each method is called with the children of the rule of its name, as soon as the parser has them."""

    def declaration(self, children: list[Any]) -> tuple[dict[str, str], list[Declared]]:
        return children[0] or {}, children[1:]

    def declared(self, children: list[Any]) -> Declared:
        name, tex, options = children
        return Declared(str(name), tex and tex[1:-1], options or {})

    def command(self, children: list[Any]) -> tuple[dict[str, str], tuple[str, ...]]:
        return children[0] or {}, tuple(map(str, children[1:]))

    def options(self, children: list[tuple[str, str]]) -> dict[str, str]:
        return dict(children)

    tags = settings = options

    def option(self, pieces: list[str]) -> tuple[str, str]:
        """A name in lower case, and its value without quotes. Quoted text alone is a ``name``."""
        text = " ".join(pieces)
        name, _, value = ("name", "", text) if text[0] in "'\"" else text.partition("=")
        value = value.strip()
        return name.strip().lower(), value[1:-1] if value[:1] in ("'", '"') else value

    def group(self, pieces: list[str]) -> str:
        if sum(map(len, pieces)) > _LONGEST_OPTION:
            raise Unparsable(f"an option is beyond the limit of {_LONGEST_OPTION:,} characters.")
        return " ".join(pieces)

    def equation(self, children: list[Any]) -> Equation:
        *tags, left, right, condition = children
        merged = {name: value for each in tags for name, value in each.items()}
        return Equation(merged, left, right or terms.number(0), condition)

    def fields(self, children: list[Term | None]) -> list[Term | None]:
        return children

    def value(self, children: list[Term]) -> Term:
        return children[0]

    def chain(self, children: list[Any]) -> Term:
        """Comparisons and logic are calls, named by their operators."""
        term: Term = children[0]
        for operator, other in zip(children[1::2], children[2::2], strict=True):
            term = terms.call(_SPELLINGS.get(operator, str(operator)), term, other)
        return term

    def sum(self, children: list[Any]) -> Term:
        pairs = zip(children[1::2], children[2::2], strict=True)
        return Term(SUM, [children[0], *(-term if sign == "-" else term for sign, term in pairs)])

    def product(self, children: list[Any]) -> Term:
        pairs = zip(children[1::2], children[2::2], strict=True)
        return Term(PRODUCT, [children[0], *(Term(INVERSE, [x]) if "/" in sign else x for sign, x in pairs)])

    def prefixed(self, children: list[Any]) -> Term:
        sign, term = children
        return term if sign == "+" else -term if sign == "-" else terms.call("==", term, terms.number(0))

    def power(self, children: list[Term]) -> Term:
        """From the left, as in MATLAB."""
        return functools.reduce(Term.__pow__, children)

    def number(self, children: list[Token]) -> Term:
        if not math.isfinite(value := number_in(children[0])):
            raise Unparsable(f"the number {excerpt(children[0])} is too large.")
        return terms.number(value)

    def name(self, children: list[Token]) -> Term:
        return terms.named(str(children[0]))

    def call(self, children: list[Any]) -> Term:
        return terms.call(str(children[0]), *children[1:])

    def call_twice(self, children: list[Any]) -> Term:
        if children[0].lower() != "expectation" or len(children) != 3:
            raise Unparsable(f"`{children[0]}(...)(...)` cannot be read. Look for a missing operator.")
        return terms.call("expectation", *children[1:])


_SPELLINGS = {"~=": "!=", "|": "||", "&": "&&"}
_LONGEST_OPTION = 20_000
