"""A hash of the package's sources that a module or a script depends on.

Snakemake does not notice an edit to an imported module, so each rule carries this hash as a parameter, and so
does a checkpoint's key. Sources are parsed, never imported, which keeps a dry run quick. When in doubt a
dependency is counted, since a needless rerun is better than a stale result. Code depends on

- every ``macrorisk`` module that it imports, anywhere in the file;
- every module that it names in a string, as lazy dispatch does. So whoever calls ``solve`` depends on all
  solvers, whichever the config chooses;
- all modules that an f-string such as ``f"macrorisk.papers.{paper}.model"`` could name;
- the data files in its folder, if it mentions ``__file__``.

A package's ``__init__`` counts only when it is imported by name, or names are taken from it.
"""

import ast
import hashlib
import re
from collections.abc import Iterable, Iterator
from fnmatch import filter as matching
from importlib.util import resolve_name
from pathlib import Path

from macrorisk.errors import InputError, unknown_name

PACKAGE = Path(__file__).resolve().parent
_NAME_IN_A_STRING = re.compile(r"(macrorisk(?:\.\w+)+)(?::\w+)?")  # A module, perhaps with ":function".


class SourceTree:
    """The modules under a package folder, and who imports whom."""

    def __init__(self, package: Path = PACKAGE) -> None:
        self._package = package
        self._paths = {self._name(path).removesuffix(".__init__"): path for path in package.rglob("*.py")}
        self._scanned: dict[Path, tuple[bytes, set[str]]] = {}

    def dependencies(self, start: str | Path) -> list[str]:
        """The modules that a module (by name) or a script (by path) reaches, sorted."""
        reached = {start} if isinstance(start, str) else set()
        pending = [self._path(start)]
        while pending:
            found = self._scan(pending.pop())[1] - reached
            reached |= found
            pending.extend(map(self._path, found))
        return sorted(reached)

    def digest(self, start: str | Path) -> str:
        """Sixteen hexadecimal digits that change whenever ``start`` or a dependency of it is edited."""
        hashes = (self._scan(self._path(each))[0] for each in (start, *self.dependencies(start)))
        return hashlib.sha256(b"".join(hashes)).hexdigest()[:16]

    def _name(self, path: Path) -> str:
        return ".".join(("macrorisk", *path.relative_to(self._package).with_suffix("").parts))

    def _path(self, start: str | Path) -> Path:
        if isinstance(start, str) and start not in self._paths:
            siblings = [name for name in self._paths if name.startswith(start.rpartition(".")[0])]
            raise InputError(unknown_name("module", start, sorted(siblings)))
        return self._paths[start] if isinstance(start, str) else start

    def _scan(self, path: Path) -> tuple[bytes, set[str]]:
        """The hash of one file with its data files, and the modules that it names."""
        if path not in self._scanned:
            try:
                source = path.read_bytes()
                tree = ast.parse(source, path)
            except (OSError, SyntaxError) as error:
                raise InputError(f"{path} cannot be read as Python: {error}") from error
            inside = path.is_relative_to(self._package)
            names = _dotted_names(tree, self._name(path) if inside else "__main__")
            if b"__file__" in source and inside and path.parent != self._package:
                source += b"".join(file.read_bytes() for file in _data_files(path.parent))
            self._scanned[path] = hashlib.sha256(source).digest(), set(self._modules(names))
        return self._scanned[path]

    def _modules(self, names: Iterable[str]) -> Iterator[str]:
        """The modules behind dotted names, which may end in an attribute or hold a ``*``."""
        for name in names:
            if "*" in name:
                yield from matching(self._paths, name)
            else:
                yield from [each for each in (name, name.rpartition(".")[0]) if each in self._paths][:1]


def _dotted_names(tree: ast.AST, module: str) -> Iterator[str]:
    """What the imports and strings of ``module`` (ending in ``.__init__`` for a package) may refer to."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            yield from (origin if alias.name == "*" else f"{origin}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.JoinedStr):
            pattern = "".join(_text(part, module.removesuffix(".__init__")) for part in node.values)
            yield from [pattern] * pattern.startswith("macrorisk.")
        elif isinstance(node, ast.Constant) and (named := _NAME_IN_A_STRING.fullmatch(str(node.value))):
            yield named[1]


def _text(part: ast.expr, own_name: str) -> str:
    """A piece of an f-string as a pattern."""
    if isinstance(part, ast.FormattedValue):
        return own_name if getattr(part.value, "id", "") == "__name__" else "*"
    return str(getattr(part, "value", "*"))


def _data_files(folder: Path) -> list[Path]:
    """The files under ``folder`` that are neither Python's own nor in a package below it."""
    found = []
    for path in sorted(folder.iterdir()):
        if path.is_file() and path.suffix != ".py" and not path.name.startswith("."):
            found.append(path)
        elif path.is_dir() and path.name != "__pycache__" and not any(path.glob("*.py")):
            found += _data_files(path)
    return found
