"""Scores of comparisons between estimators, and of published items that a run does not reach."""

from collections.abc import Iterable

import numpy as np
from scipy.special import stdtrit

from macrorisk.reporting.exhibits import Score

NO_SUCH_SPELL = "the settings leave out this spell length."


def comparison(claim: str, gap: float, se: float, count: int, note: str) -> Score:
    """Whether ``gap`` is positive. It counts only if a two-sided t test at 5% tells it from zero."""
    decisive = count > 1 and abs(gap) > stdtrit(count - 1, 0.975) * se
    note = f"{note} The gap is {gap:.3f} ± {se:.3f} on {count} data sets.".strip()
    return Score(claim, bool(gap > 0), note=note, uninformative="" if decisive else "within sampling error.")


def with_omitted(scores: list[Score], items: Iterable[str], reason: str) -> list[Score]:
    """``scores``, and the ``reason`` for each of the paper's ``items`` that this run does not reach."""
    omitted = dict.fromkeys(items).keys() - {score.item for score in scores}
    return [*scores, *(Score(item, np.nan, uninformative=reason) for item in sorted(omitted))]
