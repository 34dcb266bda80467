"""What is remembered between processes: the survey of each file, and how the last downloads went.

It is one JSON file in the cache folder. Everything in it can be found out again, so an index that is damaged
or of another version counts as empty.
"""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from macrorisk.data.cache import record_path

VERSION = 1  # Raise it when a reader changes what it finds in a file.
FILE_NAME = "index.json"


class Column(NamedTuple):
    """One column of a file.

    Attributes:
        covered: The runs of quarters that have a mean, each as its first and last quarter's number.
        last: The date of the last observation.
        whole: Whether all values are whole numbers.
        level: The mean over ``survey.LEVEL_YEARS``, if it covers them.
    """

    covered: list[list[int]]
    last: str
    whole: bool
    level: float | None


@dataclass(frozen=True)
class Survey:
    """What a file holds, or the ``problem`` with it. A download has an ``origin`` and a date."""

    columns: dict[str, Column] = field(default_factory=dict)
    sha256: str = ""
    origin: str = ""
    retrieved: str = ""
    problem: str = ""


class Failure(NamedTuple):
    """Why an edition could not be had. ``cause`` is one of those of ``download.DownloadError``."""

    cause: str
    host: str
    message: str
    file: str = ""


def stamp(path: Path) -> list[int]:
    """Numbers that change whenever a file or its record is written, added or removed."""
    numbers = []
    for each in (path, record_path(path)):
        try:
            status = each.stat()
            numbers += [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
        except OSError:
            numbers.append(-1)
    return numbers


class Index:
    """The index of one cache folder.

    Attributes:
        attempts: For each source that has been settled, the downloads that failed then.
    """

    def __init__(self, cache: Path) -> None:
        self._path = cache / FILE_NAME
        self._surveys: dict[str, tuple[list[int], Survey]] = {}
        self.attempts: dict[str, list[Failure]] = {}
        try:
            self._take(json.loads(self._path.read_text(encoding="utf-8")))
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            self._surveys, self.attempts = {}, {}

    def recall(self, key: str, path: Path) -> Survey | None:
        """The survey under ``key``, unless the file has changed since."""
        surveyed_at, survey = self._surveys.get(key, (None, None))
        return survey if surveyed_at == stamp(path) else None

    def remember(self, key: str, surveyed_at: list[int], survey: Survey) -> None:
        self._surveys[key] = surveyed_at, survey

    def save(self, settled: list[str]) -> None:
        """Write the surveys and the attempts for ``settled``, keeping what other stores have written."""
        from macrorisk.storage import atomic_write

        stored = Index(self._path.parent)
        self._surveys = stored._surveys | self._surveys
        self.attempts = stored.attempts | {name: self.attempts[name] for name in settled}
        surveys = {key: [at, vars(survey)] for key, (at, survey) in self._surveys.items()}
        content = {"version": VERSION, "attempts": self.attempts, "surveys": surveys}
        with atomic_write(self._path) as temporary:
            temporary.write_text(json.dumps(content, separators=(",", ":")), encoding="utf-8")

    def _take(self, content: dict[str, Any]) -> None:
        if content["version"] != VERSION:
            return
        for key, (surveyed_at, fields) in content["surveys"].items():
            columns = {label: Column(*column) for label, column in fields["columns"].items()}
            self._surveys[key] = surveyed_at, Survey(**{**fields, "columns": columns})
        for name, failures in content["attempts"].items():
            self.attempts[name] = [Failure(*failure) for failure in failures]
