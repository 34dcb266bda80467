"""A progress bar on standard error that counts likelihood evaluations, stage by stage."""

import sys
from typing import Any


class Progress:
    """Shows nothing, and imports nothing, unless ``shown``."""

    def __init__(self, shown: bool) -> None:
        self._shown = shown
        self._bar: Any = None
        self.prefix = ""

    def begin(self, stage: str, total: int | None = None) -> None:
        """Start a stage of ``total`` evaluations, if that is known."""
        self.close()
        if self._shown:
            from tqdm import tqdm

            tqdm.monitor_interval = 0  # no background thread in a process that forks
            interval = 0.2 if sys.stderr.isatty() else 30.0  # Seconds. A log file keeps every redrawing.
            self._bar = tqdm(
                desc=self.prefix + stage, total=total, unit=" draws", mininterval=interval, miniters=1
            )

    def advance(self, evaluations: int) -> None:
        """Count finished evaluations."""
        if self._bar is not None:
            self._bar.update(evaluations)

    def expect(self, remaining: int | None, status: str) -> None:
        """Revise the forecast of the evaluations left in this stage, and with it the time remaining."""
        if self._bar is not None:
            if remaining is not None:
                self._bar.total = self._bar.n + remaining
            self._bar.set_postfix_str(status, refresh=False)

    def close(self) -> None:
        """End the current stage."""
        if self._bar is not None:
            self._bar.total = self._bar.n
            self._bar.close()
            self._bar = None
