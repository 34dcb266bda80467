"""Checkpoints: the record of every likelihood evaluated so far.

A sampler is a deterministic function of its seed and of the likelihood's values. To resume, it starts again
and finds those values here, which takes seconds and gives the draws of an unbroken run. Each value is filed
under the exact parameters and seed that produced it, so a run with other sampler settings can reuse a value
only where it is right to. ``key`` must identify the likelihood itself: model, data, options and code.
A file with another key is never written to: the run keeps its values in a file beside it.
"""

import hashlib
import os
import time
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Self

import numpy as np

from macrorisk.errors import StorageError
from macrorisk.estimation.workers import Reply
from macrorisk.storage import load_arrays, save_arrays

_KIND, _VERSION = "sampler checkpoint", 1
_WORK_PER_SAVE = 20  # A file of millions of values takes seconds to write.
_ENTRY = np.dtype([("fingerprint", np.uint64), ("value", np.float64), ("outcome", np.int8)])


class Checkpoint:
    """Likelihood values, saved atomically during a run and at its end.

    Args:
        path: The file. If it belongs to another key it is kept, and ``run.npz`` gives way to a file such as
            ``run.3f2a9c1b7d40.npz``, whose name follows from this key.
        key: Any text that changes whenever the likelihood does. Values under the same key are trusted.
        interval: Seconds between saves, and so the most work that a killed run loses. Saves grow rarer if
            they would take over a twentieth of the time.
    """

    def __init__(self, path: str | os.PathLike[str], key: str = "", interval: float = 20.0) -> None:
        self.path, self.key, self.interval = Path(path), key, interval
        self._earlier = np.empty(0, _ENTRY)
        self._fingerprints = np.empty(0, np.uint64)
        self._new: list[np.ndarray] = []
        self._saved_at, self._saving_took = time.monotonic(), 0.0

    def __enter__(self) -> Self:
        self.open()
        return self

    def __exit__(self, *_: object) -> None:
        self._save_or_warn()

    def open(self) -> None:
        """Read what an earlier run left, and fail now if the file cannot be written."""
        file, entries = self._stored()
        if not self.path.exists() and file.exists():  # The other run's file has gone, so take its place.
            with suppress(OSError):
                file.rename(self.path)
        elif file != self.path and not file.exists():
            warnings.warn(
                f"{self.path} was written for another model, data, settings or code. It is kept, and this "
                f"run is starting afresh in {file}.",
                stacklevel=2,
            )
        self._earlier, self._new = np.sort(entries, order="fingerprint"), []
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
        if time.monotonic() - self._saved_at >= max(self.interval, _WORK_PER_SAVE * self._saving_took):
            self._save_or_warn()

    def save(self) -> None:
        """Write everything recorded so far, with whatever another run under the same key has added."""
        started = time.monotonic()
        self._new = [np.concatenate(self._new)] if self._new else []
        file, stored = self._stored()
        entries = np.concatenate([stored, self._earlier, *self._new])
        distinct = np.unique(entries["fingerprint"], return_index=True)[1]
        try:
            save_arrays(file, _KIND, _VERSION, {"entries": entries[distinct]}, {"key": self.key})
        except OSError as error:
            raise StorageError(f"the checkpoint {file} cannot be written: {error}") from error
        self._saved_at = time.monotonic()
        self._saving_took = self._saved_at - started

    def _save_or_warn(self) -> None:
        """Once sampling has begun, its draws are worth more than its checkpoint."""
        try:
            self.save()
        except StorageError as error:
            self._saved_at = time.monotonic()
            warnings.warn(f"{str(error).rstrip('.')}. The run is not affected.", stacklevel=2)

    def _stored(self) -> tuple[Path, np.ndarray]:
        """The file for this key, and the entries that it holds now."""
        mark = hashlib.sha256(self.key.encode()).hexdigest()[:12]
        beside = self.path.parent / f"{self.path.stem}.{mark}{self.path.suffix}"
        for file in (beside,) if beside.exists() else (self.path, beside):
            if not file.exists():
                return file, np.empty(0, _ENTRY)
            try:
                arrays, metadata = load_arrays(file, _KIND, _VERSION)
            except StorageError as error:
                raise StorageError(f"{str(error).rstrip('.')}. Name another checkpoint.") from error
            if metadata["key"] == self.key:
                return file, arrays["entries"]
        raise StorageError(f"{beside} belongs to another run. Name another checkpoint.")


def fingerprints(points: np.ndarray, seeds: np.ndarray, *tags: int) -> np.ndarray:
    """A 64-bit hash of each point with its seed and ``tags``: the sum of SplitMix64 mixes of its words."""
    labels = np.column_stack([seeds, np.tile(tags, (len(seeds), 1))]).astype(np.uint64)
    words = np.column_stack([np.ascontiguousarray(points).view(np.uint64), labels])
    words += np.arange(1, words.shape[1] + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray((words ^ (words >> np.uint64(31))).sum(axis=1))
