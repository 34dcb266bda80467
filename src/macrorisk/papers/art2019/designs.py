"""The Monte Carlo study's designs, estimators and tables, and its division into jobs.

The rules file imports this module, so it loads nothing heavy.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple


class Design(NamedTuple):
    """Who makes the data, and what is estimated on them."""

    generator: str
    model: str
    label: str
    fixed: tuple[str, ...] = ()
    unobserved: tuple[str, ...] = ()


class Estimator(NamedTuple):
    label: str
    filter: str
    measurement_error: float
    """As a share of each series' sample variance."""

    @property
    def kind(self) -> str:
        """Which of the settings apply: those for ``particle`` or for ``linear`` estimators."""
        return "particle" if self.filter == "particle" else "linear"


class Cell(NamedTuple):
    """A column of a table."""

    design: str
    estimator: str
    spell: int

    @property
    def label(self) -> str:
        return f"{DESIGNS[self.design].label} {ESTIMATORS[self.estimator].label} {self.spell}Q"


Member = tuple[Cell, int]
"""A data set: its cell, and its number, counted from 0."""

# Each generator's model, and whether it has the smaller shocks of appendix E.7.
GENERATORS = {
    "medium": ("art2019-medium", False),
    "refined": ("art2019-medium", False),
    "small": ("art2019-small", False),
    "calm": ("art2019-medium", True),
    "spending": ("art2019-medium-spending", True),
}
DESIGNS = {
    "baseline": Design("medium", "art2019-small", "small model"),
    "fixed": Design("medium", "art2019-small", "two fixed", fixed=("varphi_p", "h")),
    "wages": Design("medium", "art2019-wages", "sticky wages"),
    "medium": Design("medium", "art2019-medium", "medium model"),
    "correct": Design("small", "art2019-small", "no misspecification"),
    "no-g": Design("calm", "art2019-small", "no-g"),
    "g-4obs": Design("spending", "art2019-small-spending", "g-4obs"),
    "g-3obs": Design("spending", "art2019-small-spending", "g-3obs", unobserved=("cg",)),
}
ESTIMATORS = {
    "pf2": Estimator("NL-PF-2%", "particle", 0.02),
    "pf5": Estimator("NL-PF-5%", "particle", 0.05),
    "pf10": Estimator("NL-PF-10%", "particle", 0.10),
    "if0": Estimator("OB-IF-0%", "inversion", 0.0),
    "kf0": Estimator("Lin-KF-0%", "kalman", 0.0),
    "kf5": Estimator("Lin-KF-5%", "kalman", 0.05),
}
QUARTERS = 120
PAPER_SPELLS = (0, 6, 12, 18, 24, 30)
RESPONDING, RESPONSE_QUARTERS = ("output_growth", "inflation", "notional_rate"), 21
BLOCK = 10  # Data sets of each spell length in one file.


def exhibit_cells(spells: Sequence[int]) -> dict[str, list[Cell]]:
    """The cells behind each estimation exhibit, in the order of its columns."""
    ends, positive = (min(spells), max(spells)), [spell for spell in spells if spell]

    def cells(designs: str, estimators: str, lengths: Iterable[int]) -> list[Cell]:
        return [Cell(d, e, length) for e in estimators.split() for d in designs.split() for length in lengths]

    return {
        "table1": cells("fixed", "pf5 if0 kf5", ends),
        "table2": cells("baseline", "pf5 if0", spells),
        "table3": cells("baseline", "kf0 kf5", spells),
        "table4": cells("correct", "pf5 if0 kf5", ends),
        "table6": cells("no-g g-4obs g-3obs", "pf5 kf5", ends[1:]),
        "table7": cells("no-g g-4obs g-3obs", "pf5 kf5", ends[:1]),
        "main-table4": cells("baseline", "pf5 if0 kf5", ends),
        "main-table5": cells("baseline wages medium", "if0", ends),
        "main-table6": cells("baseline", "pf2 pf5 pf10", ends),
        "figure1": cells("baseline", "pf5", positive[:1]),
        "figure2": cells("correct", "pf5 if0", ends),
        "figure3": cells("baseline", "pf5 if0", spells),
        "figure4": cells("baseline", "pf5 if0", ends[1:]),
        "main-figure1": cells("baseline", "pf2 pf5 pf10 if0", positive),
        "main-figure2": cells("baseline", "pf5 if0 kf0", positive),
        "main-figure3": cells("baseline", "pf5 if0", spells),
        "main-figure4": cells("baseline", "pf5 if0 kf0", positive),
    }


def generator_spells(generator: str, spells: Sequence[int]) -> list[int]:
    """The spell lengths that some table needs from this generator."""
    cells = (cell for cells in exhibit_cells(spells).values() for cell in cells)
    return sorted({cell.spell for cell in cells if DESIGNS[cell.design].generator == generator})


def batch_names(cells: Iterable[Cell], settings: Mapping[str, Any], *, ranking: bool = False) -> list[str]:
    """The jobs that cover ``cells``, as ``generator/design/estimator/spells-block-first-last``.

    A job's data sets do not depend on how many are wanted, so raising that number only adds jobs. With
    ``ranking``, the cells by which the estimators are ranked get at least the setting of that name.
    """
    ranked = exhibit_cells(settings["spells"])["main-table4"] if ranking else []
    least = dict.fromkeys(ranked, settings["data_sets"]["ranking"])
    names = (name for cell in cells for name in _batches_of(cell, settings, least.get(cell, 0)))
    return list(dict.fromkeys(names))


def batch_files(folder: str, exhibit: str, settings: Mapping[str, Any]) -> list[str]:
    """The files in ``folder`` that hold an exhibit's cells: estimates for a table, else their assessments."""
    names = batch_names(exhibit_cells(settings["spells"])[exhibit], settings, ranking="table" in exhibit)
    return [f"{folder}/{name}.csv" for name in names]


def check_files(folder: str, exhibit: str | None, settings: Mapping[str, Any]) -> list[str]:
    """The files that hold the sampler against SMC, for each design and estimator of one exhibit or of all.

    Each has the first data sets with no spell, and with the longest.
    """
    by_exhibit, wanted = exhibit_cells(settings["spells"]), settings["sampler_check"]
    cells = by_exhibit[exhibit] if exhibit else [cell for own in by_exhibit.values() for cell in own]
    ends, files = f"{min(settings['spells'])}q{max(settings['spells'])}q", []
    for design, estimator in dict.fromkeys(cell[:2] for cell in cells):
        kind = ESTIMATORS[estimator].kind
        if design in wanted["designs"] and settings[f"{kind}_sampler"]["use"] != "smc":
            name = f"{DESIGNS[design].generator}/{design}/{estimator}/{ends}-0-0-{wanted[kind] - 1}"
            files.append(f"{folder}/{name}.csv")
    return files


def _batches_of(cell: Cell, settings: Mapping[str, Any], least: int) -> Iterator[str]:
    kind = ESTIMATORS[cell.estimator].kind
    size, together = settings["batches"][kind]["data_sets"], settings["batches"][kind]["all_spells"]
    everything = (other for cells in exhibit_cells(settings["spells"]).values() for other in cells)
    spells = (
        sorted({other.spell for other in everything if other[:2] == cell[:2]}) if together else [cell.spell]
    )
    folder = f"{DESIGNS[cell.design].generator}/{cell.design}/{cell.estimator}"
    for start in range(0, max(settings["data_sets"][kind], least), size):
        block, first = divmod(start, BLOCK)
        yield f"{folder}/{'q'.join(map(str, spells))}q-{block}-{first}-{first + size - 1}"


def batch_members(wildcards: Mapping[str, str]) -> list[Member]:
    """The data sets of the job with these wildcards."""
    offset = int(wildcards["block"]) * BLOCK
    return [
        (Cell(wildcards["design"], wildcards["estimator"], int(spell)), offset + position)
        for spell in wildcards["spells"].split("q")
        for position in range(int(wildcards["first"]), int(wildcards["last"]) + 1)
    ]
