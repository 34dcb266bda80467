"""What the paper concludes from each table of estimates, put to the test."""

from collections.abc import Iterator

from macrorisk.papers.art2019.designs import Cell
from macrorisk.papers.art2019.study import Study
from macrorisk.reporting.exhibits import Score

_METHODS = {
    "pf5": "the global solution with a particle filter",
    "if0": "OccBin with an inversion filter",
    "kf5": "the linear solution with a Kalman filter",
}
_NO_SPELL, _LONG_SPELL = "that never reach the lower bound", "with 30 quarters at the lower bound"


def table_findings(exhibit: str, study: Study, cells: list[Cell]) -> Iterator[Score]:
    """The scores of the findings in ``exhibit``, whose columns are ``cells``."""
    none, long = min(cell.spell for cell in cells), max(cell.spell for cell in cells)
    design = cells[0].design

    def own(estimator: str, spell: int) -> Cell:
        return Cell(design, estimator, spell)

    if exhibit in ("main-table4", "table4"):
        model = "a misspecified model" if exhibit == "main-table4" else "the true model"
        for better, worse, spell in (
            ("if0", "pf5", none),
            ("if0", "pf5", long),
            ("pf5", "kf5", long),
            ("if0", "kf5", long),
        ):
            claim = (
                f"On data {_LONG_SPELL if spell else _NO_SPELL}, {_METHODS[better]} estimates {model} more "
                f"accurately than {_METHODS[worse]}"
            )
            yield study.compare(claim, own(better, spell), own(worse, spell))
    if exhibit == "main-table4":
        yield study.all_means(
            "Without sticky wages and capital in the estimated model, global, OccBin and linear estimates "
            "all overstate price adjustment costs and understate habit on average",
            cells,
            lambda share: share["varphi_p"] > 1 > share["h"],
        )
        yield study.compare(
            "A 30-quarter spell at the lower bound makes OccBin's estimate of price adjustment costs less "
            "accurate",
            own("if0", none),
            own("if0", long),
            "varphi_p",
        )
    if exhibit == "table1":
        yield study.all_means(
            "With price adjustment costs and habit fixed at the truth, every method's average estimate of "
            "the risk premium shock is over twice the true size, and less persistent than the true shock",
            cells,
            lambda share: share["sigma_s"] > 2 and share["rho_s"] < 1,
        )
    if exhibit == "main-table5":
        yield study.compare(
            f"On data {_NO_SPELL}, adding sticky wages to the estimated model makes OccBin's estimate of "
            "price adjustment costs more accurate",
            Cell("wages", "if0", none),
            own("if0", none),
            "varphi_p",
        )
        yield study.compare(
            f"On data {_LONG_SPELL}, OccBin estimates the true medium-scale model more accurately than the "
            "misspecified small one",
            Cell("medium", "if0", long),
            own("if0", long),
        )
    if exhibit == "main-table6":
        yield study.compare(
            f"On data {_LONG_SPELL}, a particle filter estimates the policy shock's size more accurately "
            "with 2% than with 10% measurement error",
            own("pf2", long),
            own("pf10", long),
            "sigma_i",
        )
    if exhibit in ("table6", "table7"):
        for estimator in ("pf5", "kf5"):
            yield study.compare(
                f"On data {_LONG_SPELL if long else _NO_SPELL}, adding government spending but no observable "
                f"raises the summed errors of the estimates from {_METHODS[estimator]}",
                own(estimator, long),
                Cell("g-3obs", estimator, long),
            )
