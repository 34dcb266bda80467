"""What the paper concludes from each table of estimates, put to the test."""

from collections.abc import Iterator

from macrorisk.papers.art2019.designs import ESTIMATORS, Cell
from macrorisk.papers.art2019.study import Study
from macrorisk.reporting.exhibits import Score


def table_findings(exhibit: str, study: Study, cells: list[Cell]) -> Iterator[Score]:
    none, long = min(cell.spell for cell in cells), max(cell.spell for cell in cells)
    design = cells[0].design

    def own(estimator: str, spell: int) -> Cell:
        return Cell(design, estimator, spell)

    if exhibit in ("main-table4", "table4"):
        where = "" if exhibit == "main-table4" else "without misspecification "
        for better, worse, spell, when in (
            ("if0", "pf5", none, "without a spell"),
            ("if0", "pf5", long, "with a 30-quarter spell"),
            ("pf5", "kf5", long, "with a 30-quarter spell"),
            ("if0", "kf5", long, "with a 30-quarter spell"),
        ):
            claim = (
                f"{where}{ESTIMATORS[better].label} is more accurate than {ESTIMATORS[worse].label} {when}"
            )
            yield study.compare(claim, own(better, spell), own(worse, spell))
    if exhibit == "main-table4":
        yield study.all_means(
            "every estimator overstates price adjustment costs and understates habit",
            cells,
            lambda share: share["varphi_p"] > 1 > share["h"],
        )
        yield study.compare(
            "a long spell worsens OB-IF's price adjustment cost",
            own("if0", none),
            own("if0", long),
            "varphi_p",
        )
    if exhibit == "table1":
        yield study.all_means(
            "with two parameters fixed the risk premium's s.d. at least doubles and its persistence falls",
            cells,
            lambda share: share["sigma_s"] > 2 and share["rho_s"] < 1,
        )
    if exhibit == "main-table5":
        yield study.compare(
            "sticky wages lessen the bias in price adjustment costs",
            Cell("wages", "if0", none),
            own("if0", none),
            "varphi_p",
        )
        yield study.compare(
            "the medium model is estimated more accurately than the small",
            Cell("medium", "if0", long),
            own("if0", long),
        )
    if exhibit == "main-table6":
        yield study.compare(
            "less measurement error improves the policy shock's s.d.",
            own("pf2", long),
            own("pf10", long),
            "sigma_i",
        )
    if exhibit in ("table6", "table7"):
        claim = f"government spending does not improve Lin-KF's accuracy at {'30' if long else '0'} quarters"
        yield study.compare(claim, own("kf5", long), Cell("g-3obs", "kf5", long))
