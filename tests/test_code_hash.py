import pytest

from macrorisk.code_hash import SourceTree
from macrorisk.errors import InputError

SOURCES = {
    "__init__": "",
    "solvers/__init__": 'SOLVERS = {"linear": "macrorisk.solvers.linear", "odd": "macrorisk.solvers.unused"}',
    "solvers/linear": "def solve():\n    import macrorisk.kernels as kernels",
    "solvers/unused": "",
    "kernels": "",
    "filters/__init__": 'module = f"macrorisk.filters.{name}"',
    "filters/kalman": "",
    "style": "",
    "papers/__init__": 'module = f"macrorisk.papers.{paper}.model"',
    "papers/first/model": "from macrorisk.solvers import solve\nfrom macrorisk.papers import load_model",
    "papers/first/table": "from macrorisk.papers.first import (\n    model,  # the equations\n)",
    "papers/second/model": "from macrorisk import style\nfrom macrorisk.filters import likelihood",
}


@pytest.fixture
def package(tmp_path):
    for name, source in SOURCES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / f"{name}.py").write_text(source)
    return tmp_path


@pytest.mark.parametrize(
    ("module", "expected"),
    [
        ("first.table", "kernels papers papers.first.model papers.first.table solvers solvers.linear"),
        ("second.model", "filters filters.kalman papers.second.model style"),
    ],
)
def test_imports_and_lazy_dispatch_are_followed_but_not_into_another_paper(package, module, expected):
    found = SourceTree(package).dependencies(f"macrorisk.papers.{module}")
    assert [name.removeprefix("macrorisk.") for name in found] == expected.split()


def test_the_hash_changes_with_a_dependency_only(package):
    def digests():
        return [
            SourceTree(package).digest(f"macrorisk.papers.{name}") for name in ("first.table", "second.model")
        ]

    before = digests()
    (package / "kernels.py").write_text("FAST = True")
    assert [old == new for old, new in zip(before, digests(), strict=True)] == [False, True]


def test_a_solver_counts_once_the_paper_names_it(package):
    (package / "papers/first/model.py").write_text("from macrorisk.solvers import solve\nsolve(model, 'odd')")
    assert "macrorisk.solvers.unused" in SourceTree(package).dependencies("macrorisk.papers.first.table")


def test_a_misspelt_module_is_named(package):
    with pytest.raises(InputError, match=r"Did you mean 'macrorisk\.papers\.first\.table'"):
        SourceTree(package).digest("macrorisk.papers.first.tabel")
