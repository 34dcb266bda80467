"""The MATLAB in a model file. Nothing is run: scalar arithmetic and plain ``if`` are evaluated, and of all
other code we ask only what it could change, which then is unknown.
"""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path

from macrorisk.model.dynare.contents import PARAMETER, Contents
from macrorisk.model.dynare.files import Refusal, excerpt, read_lines
from macrorisk.model.dynare.keywords import HARMLESS, STATEMENTS
from macrorisk.model.dynare.parsing import Unparsable, parse
from macrorisk.model.dynare.scanner import MATLAB_STRING, Statement
from macrorisk.model.dynare.values import Known, Unknown, Value, evaluate
from macrorisk.model.source import Place

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_PIECES = re.compile(rf"{MATLAB_STRING}|[()\[\]{{}};,]")
_TARGET = re.compile(
    rf"(\[[^\]=]*\]|{_NAME}(?:\s*[.({{](?:[^=]|==)*?)?)\s*([-+*/^]?)(?<![<>~!=])=(?!=)(.*)", re.DOTALL
)
_SET_PARAMETER = re.compile(rf"""set_param_value\s*\(\s*['"]({_NAME})['"]\s*,(.*)\)""", re.DOTALL)
_OPENERS = {"if", "for", "parfor", "while", "switch", "try", "function", "do", "unwind_protect"}
_CLOSERS = {"end", "until", "end_try_catch", "end_unwind_protect", *(f"end{word}" for word in _OPENERS)}
_RUNS_TEXT = {"eval", "evalc", "evalin", "assignin", "feval", "run", "source", "dynare"}
_SETS_THE_MODEL = re.compile(
    r"set_param_value|set_all_parameters|set_parameters|set_shock_stderr_value|"
    r"M_\s*\.\s*(params|Sigma_e)\s*(\([^=\n]{0,200})?=(?!=)"
)
_COMMENT = re.compile(rf"({MATLAB_STRING})|%.*")
_HEEDED = ("presample", "prefilter", "lik_init", "first_obs", "nobs", "order", "irf", "nograph", "noprint")
_MISSPELT = 0.88  # By difflib's measure, one letter missing in five.
_MOST_NESTING = 100
_LONGEST = 20_000  # A longer statement is data, and no scalar assignment.


class Matlab:
    """Follows the MATLAB of one file, and changes its ``contents``."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        #: For each open block: whether its present branch runs (an `Unknown` if we cannot tell), and
        #: whether an earlier branch has.
        self._blocks: list[tuple[bool | Unknown, bool]] = []
        self._brackets = 0  # Of a matrix that goes on over several lines.
        self._scripts: dict[str, str | None] = {}

    @property
    def runs(self) -> bool | Unknown:
        """Whether the present statement is carried out exactly once, or why we cannot tell."""
        states = [state for state, _ in self._blocks]
        return False not in states and next((state for state in states if isinstance(state, Unknown)), True)

    def read(self, line: Statement) -> None:
        for text in self._statements(" ".join(line.text.split())):
            word = line._replace(text=text).word
            if not self._follow_blocks(word, text, line.place) and self.runs:
                self._carry_out(text, line.place)

    def interrupt(self) -> None:
        """A statement of Dynare's has come, so no matrix is open."""
        self._brackets = 0

    def _statements(self, line: str) -> Iterator[str]:
        start, inside = 0, self._brackets > 0
        for piece in _PIECES.finditer(line + ";"):
            if piece[0] in ("(", "[", "{", ")", "]", "}"):
                self._brackets = max(self._brackets + (1 if piece[0] in "([{" else -1), 0)
            elif piece[0] in (";", ",") and (not self._brackets or piece.start() == len(line)):
                if not inside and line[start : piece.start()].strip():
                    yield line[start : piece.start()].strip()
                start, inside = piece.end(), False

    def _follow_blocks(self, word: str, text: str, place: Place) -> bool:
        """Note a statement that opens, turns or closes a block, and say whether it is one."""
        rest = text[len(word) :].strip()
        if not text.startswith(word) or rest.startswith("="):
            return False
        if word in _CLOSERS:
            del self._blocks[-1:]
        elif word in ("else", "elseif") and self._blocks:
            state, taken = self._blocks[-1]
            if not isinstance(state, Unknown):
                state = not taken and (word == "else" or self._condition(rest, place))
                self._blocks[-1] = state, taken or state is True
            if word == "else" and rest:
                self.read(Statement(re.sub(r"^(else\b\s*)+", "", rest), [place]))
        elif word in _OPENERS:
            if len(self._blocks) >= _MOST_NESTING:
                raise Refusal(place, f"MATLAB blocks are nested beyond the limit of {_MOST_NESTING} levels.")
            state = Unknown(place, f"this MATLAB `{word}` decides what is set")
            state = self._condition(rest, place) if word == "if" else state
            self._blocks.append((state, state is True))
            if isinstance(state, Unknown) and self.runs:  # A statement may follow without a comma.
                for name in re.findall(rf"\b({_NAME})\s*=(?!=)", rest):
                    self._contents.state.workspace[name] = state
                self._note_calls(rest, place)
        elif word == "return" and not rest and self.runs is True:
            self._blocks.insert(0, (False, True))
        else:
            return False
        return True

    def _condition(self, text: str, place: Place) -> bool | Unknown:
        value = self._value(text, place)
        return (
            bool(value.number)
            if isinstance(value, Known)
            else Unknown(place, "this MATLAB `if` decides what is set")
        )

    def _value(self, text: str, place: Place) -> Value:
        try:
            return evaluate(parse(text, "value"), self._contents.state.workspace.get, place)
        except Unparsable:
            return Unknown(place, f"only MATLAB can evaluate `{excerpt(text)}`")

    def _assigned(self, text: str, place: Place) -> Value:
        runs = self.runs
        return runs if isinstance(runs, Unknown) else self._value(text, place)

    def _carry_out(self, text: str, place: Place) -> None:
        contents, state = self._contents, self._contents.state
        if (found := _SET_PARAMETER.fullmatch(text)) and contents.kinds.get(found[1]) == PARAMETER:
            contents.set_parameter(found[1], self._assigned(found[2], place), in_workspace=False)
            contents.note_change(place)
            return
        if (found := _TARGET.fullmatch(text[:_LONGEST])) and len(text) <= _LONGEST:
            target, operation, right = found[1].strip(), found[2], found[3]
            value = self._assigned(f"{target}{operation}({right})" if operation else right, place)
            if re.fullmatch(_NAME, target) and target != "M_":
                state.workspace[target] = value
                contents.note_matlab_assignment(target, place)
                if isinstance(value, Known):
                    return
            else:
                self._assign_part("".join(target.split()) if target[0] != "[" else target, value, text, place)
                if isinstance(value, Known) and target.removeprefix("options_.") in _HEEDED:
                    return
            self._note_calls(right, place)
        else:
            self._note_calls(text, place)
            word = re.match(rf"({_NAME})\s*($|\s\w)", text)
            if word and word[1] not in HARMLESS and word[1] not in state.workspace:
                unseen = contents.first is None and self._script(word[1]) is None
                for meant in get_close_matches(word[1], STATEMENTS, 1, _MISSPELT) if unseen else ():
                    raise Refusal(place, f"`{word[1]}` is no command of Dynare's. Did you mean {meant!r}?")
                if not word[2]:  # A script takes no arguments.
                    self._run_script(word[1], text, place)
        contents.pass_over(place, "MATLAB code")

    def _assign_part(self, target: str, value: Value, text: str, place: Place) -> None:
        """An assignment to a field, to elements, or to several variables."""
        contents, state = self._contents, self._contents.state
        unknown = Unknown(place, f"MATLAB's `{excerpt(text)}` sets values")
        parameters = contents.names(PARAMETER)
        if found := re.fullmatch(rf"options_\.({_NAME})", target):
            state.options[found[1].lower()] = f"{value.number:.17g}" if isinstance(value, Known) else "?"
        elif (found := re.fullmatch(r"M_\.params\(([0-9]{1,6})\)", target)) and 0 < int(found[1]) <= len(
            parameters
        ):
            contents.set_parameter(parameters[int(found[1]) - 1], value, in_workspace=False)
        elif re.match(r"M_\.(Sigma_e|Correlation_matrix|H)\b|Sigma_e_?\b", target):
            state.shocks.unknown = unknown
        elif re.match(r"M_\.params\b|M_$|oo_\.exo_steady_state\b", target):
            contents.forget_parameters(unknown)
        else:
            for name in re.findall(_NAME, target)[: None if target[0] == "[" else 1]:
                state.workspace[name] = unknown

    def _note_calls(self, text: str, place: Place) -> None:
        """What code could do through the functions that it calls, built in or beside the file."""
        contents, unknown = self._contents, Unknown(place, f"MATLAB's `{excerpt(text)}` may set values")
        words = set(re.findall(rf"(?<![\w.]){_NAME}", re.sub(MATLAB_STRING, " ", text)))
        if words & _RUNS_TEXT or text.startswith(("load ", "load(")):
            contents.forget_workspace(unknown)
        runs_unseen = words & _RUNS_TEXT and ("M_" in text or words & {"run", "source", "dynare"})
        called = (self._script(word) or "" for word in words - contents.state.workspace.keys())
        if runs_unseen or any(map(_SETS_THE_MODEL.search, (text, *called))):
            contents.forget_parameters(unknown)
            if re.search(r"Sigma_e|set_all_parameters|set_parameters|set_shock", text):
                contents.state.shocks.unknown = unknown

    def _run_script(self, name: str, text: str, place: Place) -> None:
        unknown = Unknown(
            place, f"`{excerpt(text)}` is no command of Dynare's, but MATLAB that may set values"
        )
        script = self._script(name)
        self._contents.forget_workspace(unknown)
        if script is None:
            self._contents.forget_parameters(unknown)
        elif "Sigma_e" in script:
            self._contents.state.shocks.unknown = unknown

    def _script(self, name: str) -> str | None:
        if name not in self._scripts:
            self._scripts[name] = code_of(self._contents.path.with_name(f"{name[:200]}.m"))
        return self._scripts[name]


def code_of(path: Path) -> str | None:
    """The text of a MATLAB file without its comments, or None if there is no such file."""
    try:
        lines = read_lines(path) if path.is_file() else None
    except (OSError, Refusal):
        return None
    return None if lines is None else "\n".join(_COMMENT.sub(r"\1", line.text) for line in lines)
