"""The package root: its lazy table, the imports that type checkers read, and the manual agree."""

import ast
import importlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

import macrorisk

ROOT = Path(macrorisk.__file__)


def typed_imports():
    """The module and the name there of everything that the root imports for type checkers."""
    block = next(node for node in ast.parse(ROOT.read_text()).body if isinstance(node, ast.If))
    return {
        alias.asname or alias.name: (line.module, alias.name) for line in block.body for alias in line.names
    }


def test_type_checkers_see_the_objects_that_a_program_gets():
    typed = typed_imports()
    assert sorted(typed) == sorted(macrorisk._HOMES) == sorted(macrorisk.__all__) == dir(macrorisk)
    for public, (module, name) in typed.items():
        assert getattr(macrorisk, public) is getattr(importlib.import_module(module), name)
    assert ROOT.with_name("py.typed").is_file()


def test_every_public_name_is_in_the_manual_and_has_a_docstring():
    manual = (Path(__file__).parents[1] / "docs/api.md").read_text()
    assert set(macrorisk.__all__) <= set(re.findall(r"`(\w+)[`(]", manual))
    assert [name for name in macrorisk.__all__ if not getattr(macrorisk, name).__doc__] == []


def test_importing_the_root_loads_nothing_heavy():
    script = "import sys, macrorisk; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "numba", "pandas", "scipy", "symengine"} & set(loaded.split())


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="no attribute 'solver'"):
        _ = macrorisk.solver
