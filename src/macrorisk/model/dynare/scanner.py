"""Cut a file's text into Dynare's statements and lines of MATLAB, and take out the comments.

Which of the two comes next depends on the names declared so far, so the reader asks for one at a time.
"""

import re
from bisect import bisect_right
from itertools import accumulate
from typing import Any, NamedTuple

from macrorisk.model.dynare.files import Line, Refusal, excerpt
from macrorisk.model.dynare.parsing import Unparsable, parse
from macrorisk.model.source import Place

_COMMENT = r"//[^\n]*|%[^\n]*|/\*(?s:.*?)(?:\*/|\Z)"
_BETWEEN = re.compile(rf"(?:[\s;]+|{_COMMENT})*+")
_START = re.compile(r"([A-Za-z_][A-Za-z0-9_]*)?\s*(=(?!=)|\.)?")
_IN_STATEMENT = re.compile(rf"""(?P<comment>{_COMMENT})|'[^'\n]*'|"[^"\n]*"|\$[^$\n]*\$|;""")
# A quote after a name, a closing bracket or a dot transposes; any other starts a string.
MATLAB_STRING = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"[^"\n]*\""""
_IN_MATLAB = re.compile(rf"(?P<comment>{_COMMENT}|\.\.\.[^\n]*\n)|{MATLAB_STRING}|\n")
_VERBATIM_END = re.compile(r"(?<![\w.])end\s*;", re.IGNORECASE)


class Statement(NamedTuple):
    """Text without comments or its semicolon, and the place of each of its lines."""

    text: str
    places: list[Place]

    @property
    def place(self) -> Place:
        return self.places[0]

    @property
    def word(self) -> str:
        """Its first word in lower case, or nothing."""
        return (_matched(_START, self.text, 0)[1] or "").lower()

    def rest(self) -> "Statement":
        """The statement after its first word."""
        return self._replace(text=self.text[len(self.word) :])

    def parsed(self, start: str) -> Any:
        try:
            return parse(self.text, start)
        except Unparsable as error:
            raise Refusal(self.places[min(error.lines, len(self.places) - 1)], str(error)) from None


class Scanner:
    def __init__(self, lines: list[Line]) -> None:
        self._text = "".join(f"{line.text}\n" for line in lines)
        self._places = [line.place for line in lines]
        self._starts = [0, *accumulate(len(line.text) + 1 for line in lines)][: len(lines)]
        self._at = 0

    def upcoming(self) -> tuple[str, str] | None:
        """The next word, if the text goes on with one, and an ``=`` or dot after it. None at the end."""
        self._at = _matched(_BETWEEN, self._text, self._at).end()
        found = _matched(_START, self._text, self._at)
        return (found[1] or "", found[2] or "") if self._at < len(self._text) else None

    def statement(self) -> Statement:
        """Up to the next semicolon."""
        statement = self._until(_IN_STATEMENT, ";")
        if self._at > len(self._text):
            raise Refusal(statement.place, f"`{excerpt(statement.text)}` has no semicolon at its end.")
        return statement

    def matlab(self) -> Statement:
        """Up to the end of the line, unless three dots continue it."""
        return self._until(_IN_MATLAB, "\n")

    def block(self, head: Statement) -> list[Statement]:
        """The statements up to ``end;``."""
        found: list[Statement] = []
        while self.upcoming():
            statement = self.statement()
            if statement.text.strip().lower() == "end":
                return found
            found.append(statement)
        raise Refusal(head.place, f"this {head.word} block has no `end;`.")

    def verbatim(self, head: Statement) -> list[Statement]:
        """The lines of MATLAB up to ``end;``."""
        found: list[Statement] = []
        while self.upcoming():
            if end := _VERBATIM_END.match(self._text, self._at):
                self._at = end.end()
                return found
            found.append(self.matlab())
        raise Refusal(head.place, "this verbatim block has no `end;`.")

    def _until(self, pattern: re.Pattern[str], end: str) -> Statement:
        start = kept_to = self._at
        parts, stop = [], len(self._text)
        for found in pattern.finditer(self._text, start):
            if found[0] == end:
                stop = found.start()
                break
            if found["comment"]:
                parts += [self._text[kept_to : found.start()], " " + "\n" * found[0].count("\n")]
                kept_to = found.end()
        self._at = stop + 1
        first, last = (bisect_right(self._starts, position) for position in (start, stop))
        return Statement("".join([*parts, self._text[kept_to:stop]]), self._places[first - 1 : last])


def _matched(pattern: re.Pattern[str], text: str, start: int) -> re.Match[str]:
    """The match of a pattern that may be empty, and so always has one."""
    found = pattern.match(text, start)
    assert found is not None
    return found
