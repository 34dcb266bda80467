"""The names of a model: which are allowed, where a text has them, and which declared name each one means.

A name is letters of any script, digits and underscores. Python's keywords are names like any other, and
letters that only look alike, such as φ and ϕ, are different.
"""

import re
from collections.abc import Collection
from unicodedata import normalize

#: The result that tells whether a bound binds. No model may declare it.
AT_BOUND = "at_bound"
#: Anything that could be a name. The look-behind leaves the exponent of a number such as 1e-3 alone.
WORD = re.compile(r"(?<![\w.])(?![0-9])(?:\w|[^\x00-\x7f\s])+")
_ADDED = re.compile(r"_(lead[0-9]+$|lag[0-9]+_|shock_)")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def is_name(word: object) -> bool:
    """Whether ``word`` has the form of a name. Subscript digits count as digits."""
    return isinstance(word, str) and word.translate(_SUBSCRIPTS).isidentifier()


def is_added(name: object) -> bool:
    """Whether a variable, or an equation's label, was added for a long lead or lag or a timed shock."""
    return isinstance(name, str) and bool(_ADDED.match(name))


def steady_name(variable: str) -> str:
    """The hidden constant that holds a variable's steady state."""
    return f"_steady_{variable}"


def letters(name: str) -> str:
    """One form for the ways to encode the same letters, such as é in one character or as e and an accent."""
    return normalize("NFC", name)


def meaning(written: str, declared: Collection[str]) -> str:
    """The declared name that ``written`` stands for, or ``written`` itself if there is none.

    Python turns ``dict(ϕ=1.5)`` into ``{"φ": 1.5}``, so an undeclared name may stand for its plain form. A
    model refuses to let two written names mean one declared name in this way.
    """
    if written in declared or written.isascii():
        return written
    by_letters = {letters(name): name for name in declared}
    return by_letters.get(letters(written)) or by_letters.get(normalize("NFKC", written), written)
