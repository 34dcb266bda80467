"""Checkpoints: the record of every likelihood evaluated so far.

A sampler is a deterministic function of its seed and of the likelihood's values. To resume, it starts again
and finds those values here, which takes seconds and gives the draws of an unbroken run. Each value is filed
under the exact parameters and seed that produced it, so a run with other sampler settings can reuse a value
only where it is right to. ``key`` must identify the likelihood itself: model, data, options and code.
"""

import os
import time
import warnings
from pathlib import Path

import numpy as np

from macrorisk.errors import StorageError
from macrorisk.estimation.workers import Reply
from macrorisk.storage import load_arrays, save_arrays

_KIND, _VERSION = "sampler checkpoint", 1
_ENTRY = np.dtype([("fingerprint", np.uint64), ("value", np.float64), ("outcome", np.int8)])


class Checkpoint:
    """Likelihood values, saved atomically to ``path`` every ``interval`` seconds and at the end."""

    def __init__(self, path: str | os.PathLike[str], key: str = "", interval: float = 20.0) -> None:
        self.path, self.key, self.interval = Path(path), key, interval
        self._earlier = np.empty(0, _ENTRY)
        self._fingerprints = np.empty(0, np.uint64)
        self._new: list[np.ndarray] = []
        self._saved_at = time.monotonic()

    def open(self) -> None:
        """Read what an earlier run left, and fail now if the file cannot be written."""
        self._earlier, self._new = np.empty(0, _ENTRY), []
        if self.path.exists():
            try:
                arrays, metadata = load_arrays(self.path, _KIND, _VERSION)
            except StorageError as error:
                raise StorageError(f"{str(error).rstrip('.')}. Name another checkpoint.") from error
            if metadata["key"] == self.key:
                self._earlier = np.sort(arrays["entries"], order="fingerprint")
            else:
                warnings.warn(
                    f"{self.path} was written for another model, data, settings or code; starting afresh.",
                    stacklevel=2,
                )
        self._fingerprints = np.ascontiguousarray(self._earlier["fingerprint"])
        self.save()

    def recall(self, wanted: np.ndarray) -> tuple[np.ndarray, Reply]:
        """Which of the ``wanted`` fingerprints an earlier run evaluated, and its results."""
        if not len(self._earlier):
            return np.zeros(len(wanted), bool), Reply(np.empty(0), np.empty(0, np.int8))
        entries = self._earlier[np.searchsorted(self._fingerprints, wanted) % len(self._earlier)]
        found = entries["fingerprint"] == wanted
        return found, Reply(entries["value"][found], entries["outcome"][found])

    def record(self, marks: np.ndarray, reply: Reply) -> None:
        """Add the evaluations with these fingerprints, and save if it is time."""
        entries = np.empty(len(marks), _ENTRY)
        entries["fingerprint"] = marks
        entries["value"], entries["outcome"] = reply.values, reply.outcomes
        self._new.append(entries)
        if time.monotonic() - self._saved_at >= self.interval:
            self.save()

    def save(self) -> None:
        """Write everything recorded so far."""
        self._new = [np.concatenate(self._new)] if self._new else []
        entries = np.concatenate([self._earlier, *self._new])
        try:
            save_arrays(self.path, _KIND, _VERSION, {"entries": entries}, {"key": self.key})
        except OSError as error:
            raise StorageError(f"the checkpoint {self.path} cannot be written: {error}") from error
        self._saved_at = time.monotonic()


def fingerprints(points: np.ndarray, seeds: np.ndarray, *tags: int) -> np.ndarray:
    """A 64-bit hash of each point with its seed and ``tags``: the sum of SplitMix64 mixes of its words."""
    labels = np.column_stack([seeds, np.tile(tags, (len(seeds), 1))]).astype(np.uint64)
    words = np.column_stack([np.ascontiguousarray(points).view(np.uint64), labels])
    words += np.arange(1, words.shape[1] + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray((words ^ (words >> np.uint64(31))).sum(axis=1))
