"""The few sentences with which the report opens on a paper. Each names the rows that it rests on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from macrorisk.errors import InputError, unknown_name
from macrorisk.reporting.scorecard import STATUSES, Row
from macrorisk.yaml_files import read_yaml


@dataclass(frozen=True)
class Claim:
    """A sentence, and whether this run ``supports`` it, ``contradicts`` it or leaves it ``untested``."""

    text: str
    standing: str


@dataclass(frozen=True)
class Opening:
    """What a paper asks, the project's verdict, and the exhibit that shows it best."""

    question: str = ""
    claims: list[Claim] = field(default_factory=list)
    key_figure: str = ""


def read_opening(path: Path, rows: Sequence[Row], truths: Mapping[str, bool]) -> Opening:
    """From a paper's YAML file, if it has one.

    A sentence's ``rests_on`` maps ``exhibit: item`` to the status that a row must have, or to the truth of an
    experiment's score. ``truths`` has the scores of this run that are True or False.
    """
    if not path.exists():
        return Opening()
    written = read_yaml(path)
    found: dict[str, str | bool] = {f"{row.exhibit}: {row.item}": row.status for row in rows}
    exhibits, claims = {row.exhibit for row in rows}, []
    for sentence in written["verdict"]:
        pairs = []
        for address, wanted in sentence["rests_on"].items():
            if not isinstance(wanted, bool) and (address not in found or wanted not in STATUSES):
                raise InputError(
                    f"{path}: " + unknown_name("row and status", f"{address}: {wanted}", exhibits)
                )
            pairs.append((wanted, (truths if isinstance(wanted, bool) else found).get(address, "not-run")))
        wrong = any(actual not in (wanted, "not-run") for wanted, actual in pairs)
        untested = not pairs or any(actual == "not-run" for _, actual in pairs)
        claims.append(
            Claim(sentence["says"], "contradicts" if wrong else "untested" if untested else "supports")
        )
    return Opening(written["question"], claims, written["key_figure"])
