"""A second paper, which edits to the first must leave alone."""

import pandas as pd

from macrorisk.reporting.exhibits import Table


def table1(job):
    return Table(pd.DataFrame({"threads": [job.threads]}))
