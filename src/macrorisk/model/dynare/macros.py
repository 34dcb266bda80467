"""Dynare's macro processor: from a file to its lines after ``@#`` directives and ``@{...}``.

As in Dynare it runs before comments are recognized, so a directive inside ``/* */`` still counts.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from macrorisk.errors import InputError, unknown_name
from macrorisk.model.dynare.files import MOST_BYTES, Line, Refusal, Unreadable, excerpt, read_lines
from macrorisk.model.dynare.macro_values import (
    MOST_NESTING,
    BeyondLimit,
    Evaluator,
    Function,
    as_text,
    is_true,
)
from macrorisk.model.dynare.parsing import parse_macro
from macrorisk.model.source import Place

Definitions = Mapping[str, str | float | bool]
_DIRECTIVE = re.compile(r"\s*@#\s*([A-Za-z]*)(.*)", re.DOTALL)
_SUBSTITUTION = re.compile(r'@\{((?:"[^"]*"|[^}"])*+)(\}?)')
_CONTINUED = re.compile(r"\\\\\s*(//.*)?$")
_CLOSERS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_SIMPLE = ("define", "include", "includepath", "error", "echo", "echomacrovars", "line")


@dataclass
class _Directive:
    """A directive with the lines that it governs. The branches of an ``@#if`` follow in ``others``."""

    word: str
    argument: str
    place: Place
    body: "list[Line | _Directive]" = field(default_factory=list)
    others: "list[_Directive]" = field(default_factory=list)


def expand(path: Path, define: Definitions) -> list[Line]:
    """The file's lines after macros, each with the place that it came from.

    ``define`` sets macro variables first. Text is a macro expression, or else a string. Such a value also
    replaces the file's own ``@#define``, unless the file has used the variable by then.
    """
    processor = _Processor(path, define)
    processor.include(path, 0)
    for name in define:
        if name not in processor.evaluator.read:
            known = sorted(processor.evaluator.read)
            raise InputError(
                f"{path} never uses what was defined: " + unknown_name("macro variable", name, known)
            )
    return processor.lines


def _nested(lines: list[Line]) -> list[Line | _Directive]:
    """The lines, with each loop and branch holding its own."""
    top = _Directive("", "", Place("", 0))
    opened, remaining = [top], iter(lines)
    for line in remaining:
        body = (opened[-1].others or opened)[-1].body
        if not (found := _DIRECTIVE.match(line.text)):
            body.append(line)
            continue
        parts = [found[2]]
        while continued := _CONTINUED.search(parts[-1]):
            parts[-1:] = parts[-1][: continued.start()], next(remaining, line._replace(text="")).text
        directive = _Directive(found[1].lower(), " ".join(parts), line.place)
        word, closer = directive.word, _CLOSERS.get(opened[-1].word)
        if word in _CLOSERS or word in _SIMPLE:
            body.append(directive)
            opened += [directive] * (word in _CLOSERS)
            if len(opened) > MOST_NESTING:
                raise Refusal(line.place, f"macros are nested beyond the limit of {MOST_NESTING} levels.")
        elif word == closer:
            opened.pop()
        elif (
            word in ("else", "elseif")
            and closer == "endif"
            and (opened[-1].others or opened)[-1].word != "else"
        ):
            opened[-1].others.append(directive)
        elif word in ("else", "elseif", "endif", "endfor"):
            raise Refusal(
                line.place, f"this @#{word} has no open @#{'for' if word == 'endfor' else 'if'} to go with."
            )
        else:
            raise Refusal(line.place, unknown_name("macro directive", excerpt(word), [*_SIMPLE, *_CLOSERS]))
    if len(opened) > 1:
        raise Refusal(opened[-1].place, f"this @#{opened[-1].word} has no @#{_CLOSERS[opened[-1].word]}.")
    return top.body


class _Processor:
    def __init__(self, path: Path, define: Definitions) -> None:
        self.evaluator, self.lines = Evaluator(), list[Line]()
        self._folders, self._given = [path.parent], set(define)
        self._files: dict[Path, list[Line | _Directive]] = {}
        self._trees: dict[tuple[str, str], Any] = {}
        self._written = self._loaded = 0
        for name, value in define.items():
            try:
                found = self._value(value) if isinstance(value, str) else value
            except Unreadable as error:
                if not re.fullmatch(r"[\w.-]+", str(value)):
                    raise InputError(f"the macro variable {name} cannot be defined: {error}") from None
                found = value
            if not isinstance(found, str | int | float | tuple) or type(found) is tuple:
                raise InputError(f"the macro variable {name} needs a number, or a macro expression as text.")
            self.evaluator.variables[name] = float(found) if type(found) is int else found
        self.evaluator.read.clear()

    def include(self, path: Path, depth: int) -> None:
        if path not in self._files:
            self._loaded += path.stat().st_size
            if self._files and self._loaded > MOST_BYTES:
                raise BeyondLimit(f"the included files are beyond the limit of {MOST_BYTES / 1e6:.0f} MB.")
            self._files[path] = _nested(read_lines(path))
        self._run(self._files[path], depth)

    def _run(self, body: list[Line | _Directive], depth: int) -> None:
        for item in body:
            try:
                self.evaluator.spend(1)
                if depth > MOST_NESTING:
                    raise BeyondLimit(
                        f"macros are nested beyond the limit of {MOST_NESTING} levels. Does a file include "
                        "itself?"
                    )
                if isinstance(item, Line):
                    self._write(item)
                else:
                    for inner in self._bodies(item, depth):
                        self._run(inner, depth + 1)
            except Unreadable as error:
                raise Refusal(item.place, str(error)) from None

    def _write(self, line: Line) -> None:
        def substituted(found: re.Match[str]) -> str:
            try:
                if not found[2]:
                    raise Unreadable("this @{ has no closing }.")
                text = as_text(self._value(found[1]))
            except Unreadable as error:
                if isinstance(error, BeyondLimit) or not line.text.lstrip().startswith(("//", "%")):
                    raise
                return found[0]
            self._count(len(text))
            return text

        self._count(len(line.text) + 1)
        self.lines.append(
            line._replace(text=_SUBSTITUTION.sub(substituted, line.text)) if "@{" in line.text else line
        )

    def _count(self, letters: int) -> None:
        self._written += letters
        if self._written > MOST_BYTES:
            raise BeyondLimit(
                f"the macros expand beyond the limit of {MOST_BYTES / 1e6:.0f} MB. Shorten the loops."
            )

    def _bodies(self, directive: _Directive, depth: int) -> Iterator[list[Line | _Directive]]:
        """Carry out a directive, and yield the lines that it governs each time that they are due."""
        word, argument = directive.word, directive.argument
        if word == "for":
            for _ in self.evaluator.iterations(*self._tree(argument, "loop").children):
                yield directive.body
        elif word in _CLOSERS:
            yield next((branch.body for branch in (directive, *directive.others) if self._holds(branch)), [])
        elif word == "define":
            self._define(*self._tree(argument, "definition").children)
        elif word == "include":
            self.include(self._find(as_text(self._value(argument)), directive.place), depth + 1)
        elif word == "includepath":
            self._folders.append(self._folders[0] / as_text(self._value(argument)))
        elif word == "error":
            raise Unreadable(
                f"the file stops itself with @#error: {excerpt(as_text(self._value(argument)), 300)}"
            )

    def _holds(self, branch: _Directive) -> bool:
        try:
            self.evaluator.spend(1)
            if branch.word in ("if", "elseif"):
                return is_true(self._value(branch.argument))
            if branch.word == "else":
                return True
            (tree,) = self._tree(branch.argument, "value").children
            if tree.data != "variable":
                raise Unreadable(f"@#{branch.word} takes one name.")
            return self.evaluator.is_defined(str(tree.children[0])) == (branch.word == "ifdef")
        except Unreadable as error:
            raise Refusal(branch.place, str(error)) from None

    def _define(self, name: str, formals: Any, body: Any) -> None:
        if formals is not None:
            if body is None:
                raise Unreadable(f"the macro function {name} needs `= expression`.")
            self.evaluator.functions[str(name)] = Function(
                tuple(map(str, filter(None, formals.children))), body
            )
            return
        value = True if body is None else self.evaluator.value(body)
        if name not in self._given or name in self.evaluator.read:
            self.evaluator.variables[str(name)] = value

    def _find(self, name: str, place: Place) -> Path:
        for folder in (*self._folders, Path(place.file).parent):
            self.evaluator.spend(100)  # A look at the disk takes as long as that many steps.
            try:
                if (path := folder / name.replace("\\", "/")).is_file():
                    return path
            except (OSError, ValueError):  # The name is no path on this system.
                break
        raise Unreadable(f"the file {excerpt(name)} is not in {self._folders[0]}, nor on an @#includepath.")

    def _value(self, text: str) -> Any:
        return self.evaluator.value(self._tree(text, "value"))

    def _tree(self, text: str, start: str) -> Any:
        if (text, start) not in self._trees:
            self.evaluator.spend(2 * len(text))
            self._trees[text, start] = parse_macro(text, start)
        return self._trees[text, start]
