"""Scores of comparisons between estimators, and of published items that a run does not reach."""

from collections.abc import Iterable

import numpy as np
from scipy.special import stdtrit

from macrorisk.reporting.exhibits import Score

NO_SUCH_SPELL = "the settings leave out this spell length."
_AS_MANY_AS_THE_PAPER = 45  # Its 50 data sets, less a few on which an estimated model may fail.


def comparison(claim: str, gap: float, se: float, count: int, note: str) -> Score:
    """Whether a two-sided t test at 5% finds ``gap`` positive.

    A gap within sampling error counts against the claim, unless there are fewer data sets than the paper has.
    """
    decisive = count > 1 and abs(gap) > stdtrit(count - 1, 0.975) * se
    note = (
        f"{note} The gap is {gap:.3f} ± {se:.3f} on {count} data sets, "
        f"{'beyond' if decisive else 'within'} sampling error by a two-sided t test at 5%."
    )
    too_few = not decisive and count < _AS_MANY_AS_THE_PAPER
    return Score(
        claim, bool(decisive and gap > 0), note=note.strip(), uninformative="too few data sets." * too_few
    )


def with_omitted(scores: list[Score], items: Iterable[str], reason: str) -> list[Score]:
    """``scores``, and the ``reason`` for each of the paper's ``items`` that this run does not reach."""
    omitted = dict.fromkeys(items).keys() - {score.item for score in scores}
    return [*scores, *(Score(item, np.nan, uninformative=reason) for item in sorted(omitted))]
