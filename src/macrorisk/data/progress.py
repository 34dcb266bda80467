"""The progress of downloads on stderr: a bar on a terminal, and plain lines elsewhere."""

import sys
import threading
from collections import Counter

from tqdm import tqdm

_BYTES_PER_LINE = 10_000_000


class Progress:
    """Counts ``total`` sources and the bytes received. Threads may share it."""

    def __init__(self, total: int) -> None:
        self._total, self._done = total, 0
        self._received: Counter[str] = Counter()
        self._told: set[str] = set()
        self._turn = threading.Lock()
        self._bar = (
            tqdm(total=total, desc="Downloading", unit="source", leave=False) if sys.stderr.isatty() else None
        )
        if self._bar is None:
            self.say(f"Downloading {total} data source{'s' * (total != 1)}.")

    def say(self, line: str) -> None:
        tqdm.write(line, file=sys.stderr)
        sys.stderr.flush()

    def received(self, host: str, count: int) -> None:
        with self._turn:
            self._received[host] += count
            if self._bar is not None:
                self._bar.set_postfix_str(f"{self._received.total() / 1e6:.1f} MB", refresh=False)
                self._bar.update(0)
            elif self._received[host] % _BYTES_PER_LINE < count:
                self.say(f"{self._received[host] / 1e6:.0f} MB from {host} so far")

    def finished(self, name: str, outcome: str) -> None:
        """Count a source. Without a network dozens fail alike, so a failure is told once."""
        with self._turn:
            self._done += 1
            if self._bar is not None:
                self._bar.update()
            elif not outcome.startswith("not downloaded") or outcome not in self._told:
                self._told.add(outcome)
                self.say(f"[{self._done}/{self._total}] {name}: {outcome}")

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
