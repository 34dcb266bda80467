"""Reading one data set from a stored block."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from macrorisk.papers.art2019.designs import BLOCK, QUARTERS


def sample(block: Mapping[str, np.ndarray], spell: int, number: int, *, beyond: bool = False) -> pd.DataFrame:
    """Every true variable of data set ``number``, by quarter; with ``beyond`` also after the sample."""
    values = block["values"][block["spells"].tolist().index(spell), number % BLOCK]
    return pd.DataFrame(values if beyond else values[:QUARTERS], columns=block["variables"].tolist())
