"""A workflow that ``macrorisk init`` of version 0.1 wrote imports this first, and learns what to do."""

import sys
from typing import NoReturn


def __getattr__(name: str) -> NoReturn:
    if name != "Plan":
        raise AttributeError(name)
    sys.exit(
        "error: this workflow was written by an earlier release. Run `macrorisk init --upgrade` in its "
        "folder. That keeps your settings, data, results and added papers."
    )
