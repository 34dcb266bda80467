import pytest

from macrorisk.code_hash import SourceTree
from macrorisk.errors import InputError

SOURCES = {
    "__init__": "",
    "solvers/__init__": 'SOLVERS = {1: "macrorisk.solvers.linear", 2: "macrorisk.solvers.odd:solve"}',
    "solvers/linear": "def solve():\n    import macrorisk.kernels as kernels",
    "solvers/odd": "",
    "kernels": "",
    "filters/__init__": 'module = f"macrorisk.filters.{name}"',
    "filters/kalman": "",
    "style": "",
    "papers/__init__": 'module = f"{__name__}.{paper}.model"',
    "papers/first/model": "from macrorisk.solvers import solve",
    "papers/first/table": "from . import (\n    model,  # the equations\n)",
    "papers/second/model": "from macrorisk import style\nfrom macrorisk.filters import likelihood",
    "papers/second/table": "from macrorisk.papers import load_model",
    "papers/third/table": "notes = Path(__file__).with_name('notes.txt')",
}
SOLVING = "kernels papers.first.model solvers solvers.linear solvers.odd"
FILTERING = "filters filters.kalman papers.second.model style"


@pytest.fixture
def package(tmp_path):
    for name, source in SOURCES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / f"{name}.py").write_text(source)
    return tmp_path


@pytest.mark.parametrize(
    ("module", "expected"),
    [
        ("first.table", f"{SOLVING} papers.first.table"),
        ("second.model", FILTERING),
        ("second.table", f"{SOLVING} {FILTERING} papers papers.second.table"),
    ],
)
def test_imports_and_lazy_dispatch_are_followed(package, module, expected):
    found = SourceTree(package).dependencies(f"macrorisk.papers.{module}")
    assert {name.removeprefix("macrorisk.") for name in found} == set(expected.split())


@pytest.mark.parametrize(
    ("edited", "changed"),
    [("kernels.py", [True, False, False]), ("papers/third/notes.txt", [False, False, True])],
)
def test_the_hash_changes_with_a_dependency_only(package, edited, changed):
    def digests():
        names = ("first.table", "second.model", "third.table")
        return [SourceTree(package).digest(f"macrorisk.papers.{name}") for name in names]

    before = digests()
    (package / edited).write_text("FAST = True")
    assert [old != new for old, new in zip(before, digests(), strict=True)] == changed


@pytest.mark.parametrize(
    "line",
    ["import macrorisk as mr", "import macrorisk", "from macrorisk import solve", "from macrorisk import *"],
)
def test_the_public_api_brings_in_every_solver_and_model(tmp_path, line):
    (tmp_path / "script.py").write_text(line)
    found = SourceTree().dependencies(tmp_path / "script.py")
    for part in ("solvers.perturbation.solver", "solvers.global_solver.solver", "papers.nig2018.model"):
        assert f"macrorisk.{part}" in found


def test_a_misspelt_module_is_named(package):
    with pytest.raises(InputError, match=r"Did you mean 'macrorisk\.papers\.first\.table'"):
        SourceTree(package).digest("macrorisk.papers.first.tabel")
