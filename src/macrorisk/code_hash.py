"""A hash of the package's sources that a module depends on.

Snakemake does not notice an edit to an imported module, so each rule carries this hash as a parameter.
Sources are scanned as text, never imported, which keeps a dry run quick. A module depends on

- every ``macrorisk`` module that it imports, at the top or inside a function;
- every module that it names in a string, as lazy dispatch does;
- all modules of a package whose name starts an f-string.

A paper's module depends on a solver of the table in ``macrorisk.solvers`` only if it is the first, which is
the default, or the paper's sources quote its name. One paper never depends on another, and a package's
``__init__`` counts only when names are taken from it.
"""

import hashlib
import re
from pathlib import Path

from macrorisk.errors import InputError, unknown_name

PACKAGE = Path(__file__).resolve().parent

_FROM_IMPORT = re.compile(r"^[ \t]*from (macrorisk[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_NAMED_MODULE = re.compile(r"""(?:import |["'])(macrorisk(?:\.\w+)+)(\.\{)?""")
_SOLVER_TABLE = "macrorisk.solvers"
_SOLVER_ENTRY = re.compile(r'''("[\w-]+"): \(?"(macrorisk[\w.]+)"''')


class SourceTree:
    """The modules under a package folder, and who imports whom."""

    def __init__(self, package: Path = PACKAGE) -> None:
        self._paths = {
            ".".join(("macrorisk", *path.relative_to(package).with_suffix("").parts)).removesuffix(
                ".__init__"
            ): path
            for path in package.rglob("*.py")
        }
        self._scanned: dict[str, tuple[bytes, set[str]]] = {}

    def dependencies(self, module: str) -> list[str]:
        """``module`` and all that it reaches, sorted."""
        if module not in self._paths:
            siblings = [name for name in self._paths if name.startswith(module.rpartition(".")[0])]
            raise InputError(unknown_name("module", module, sorted(siblings)))
        papers = (None, _paper_of(module))
        reached, pending = {module}, [module]
        while pending:
            current = pending.pop()
            found = {name for name in self._scan(current)[1] - reached if _paper_of(name) in papers}
            if current == _SOLVER_TABLE and papers[1]:
                found -= self._unused_solvers(papers[1])
            reached |= found
            pending.extend(found)
        return sorted(reached)

    def digest(self, module: str) -> str:
        """Sixteen hexadecimal digits that change whenever a dependency of ``module`` is edited."""
        hashes = b"".join(self._scan(name)[0] for name in self.dependencies(module))
        return hashlib.sha256(hashes).hexdigest()[:16]

    def _unused_solvers(self, paper: str) -> set[str]:
        own = [path for module, path in self._paths.items() if _paper_of(module) == paper]
        text = "".join(path.read_text(encoding="utf-8") for path in own).replace("'", '"')
        entries = _SOLVER_ENTRY.findall(self._paths[_SOLVER_TABLE].read_text(encoding="utf-8"))[1:]
        return {module for _, module in entries} - {module for name, module in entries if name in text}

    def _scan(self, module: str) -> tuple[bytes, set[str]]:
        if module not in self._scanned:
            source = self._paths[module].read_text(encoding="utf-8")
            self._scanned[module] = hashlib.sha256(source.encode()).digest(), self._imports(source)
        return self._scanned[module]

    def _imports(self, source: str) -> set[str]:
        found = set()
        for origin, names in _FROM_IMPORT.findall(source):
            for name in re.findall(r"(\w+)(?: as \w+)?", re.sub(r"#.*", "", names)):
                found.add(f"{origin}.{name}" if f"{origin}.{name}" in self._paths else origin)
        for name, is_prefix in _NAMED_MODULE.findall(source):
            if is_prefix:
                found.update(module for module in self._paths if module.startswith(f"{name}."))
            else:
                found.add(name if name in self._paths else name.rpartition(".")[0])
        return found & self._paths.keys()


def _paper_of(module: str) -> str | None:
    parts = module.split(".")
    return parts[2] if len(parts) > 2 and parts[1] == "papers" else None
