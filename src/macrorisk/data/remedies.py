"""Why a source is missing and what to do about it: in full for one source, or for many by their causes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from macrorisk.data.cache import record_path
from macrorisk.data.catalogue import ALFRED_CSV_URL, FRED_CSV_URL, Edition, Source
from macrorisk.data.index import Failure

_ALLOW_DOWNLOADS = "allow downloads (unset MACRORISK_OFFLINE and data.offline)"
_GET_A_KEY = "set FRED_API_KEY to a free key from https://fredaccount.stlouisfed.org/apikeys"


@dataclass(frozen=True)
class Absence:
    """What is known about a source that no copy serves.

    Attributes:
        wanted: The editions that a download could still bring.
        flaws: What is wrong with each copy on disk.
        too_short: Whether the span is all that is wrong with one of those.
        failures: The downloads that failed when it was last tried.
        replaced: Whether the user has named a file for it.
        has_key: Whether ``FRED_API_KEY`` is set.
    """

    source: Source
    cache: Path
    wanted: Sequence[Edition]
    flaws: Sequence[str]
    too_short: bool
    failures: Sequence[Failure]
    replaced: bool
    offline: bool
    has_key: bool

    @property
    def cause(self) -> str:
        """A key of ``_PARAGRAPHS``."""
        # A file that was found at last, and is too short, has not merely moved.
        short = {failure.file for failure in self.failures if failure.cause == "short"}
        causes = [
            "short" if failure.file in short else failure.cause
            for failure in self.failures
            if failure.cause != "key"
        ]
        if self.replaced:
            return "own file"
        if not self.wanted:
            return "short" if self.too_short else "unusable"
        if self.offline:
            return "offline"
        return causes[0] if causes else "untried"

    @property
    def reasons(self) -> str:
        reasons = [*self.flaws, *(failure.message for failure in self.failures)]
        if self.cause == "offline":
            reasons.append(f"no {'other ' * bool(self.flaws)}copy is at hand, and downloads are switched off")
        elif not reasons or self.cause == "untried":
            reasons.append("it has not been downloaded yet" if self.wanted else "it has no open download")
        return "; ".join(dict.fromkeys(reasons))

    @property
    def key_advice(self) -> str | None:
        """What to do about FRED's key, where that could bring the source."""
        if any(failure.cause == "key" for failure in self.failures):
            return "correct FRED_API_KEY, which FRED rejected"
        keyless = {edition.file for edition in self.wanted if edition.fred}
        blocked = any(
            each.file in keyless and each.cause in ("unreachable", "refused") for each in self.failures
        )
        return _GET_A_KEY if blocked and not self.has_key else None

    @property
    def edition_by_hand(self) -> Edition | None:
        """The best edition that a browser could fetch, and that is not known to be too short."""
        short = {failure.file for failure in self.failures if failure.cause == "short"}
        return next((edition for edition in self.wanted if edition.file not in short), None)

    def by_hand(self) -> str | None:
        """Where to fetch the file with a browser, and where to put it."""
        if (edition := self.edition_by_hand) is None:
            return None
        linked = f"the link like {edition.link} on {edition.page}" if edition.link else None
        if edition.fred:
            service = (
                f"{ALFRED_CSV_URL}?vintage_date={edition.as_of}&" if edition.as_of else f"{FRED_CSV_URL}?"
            )
            what = f"{service}id={edition.fred}"
        elif self.cause == "moved" or not edition.url:
            what = linked or f"its new file from {edition.page or self.source.publisher}"
        else:
            what = f"{edition.url} (if that is gone, {linked})" if linked else edition.url
        path = self.cache / (edition.as_archive() if edition.member else edition).file
        stale = f" and delete {record_path(path)}" if record_path(path).exists() else ""
        return f"save {what} as {path}{stale}"

    def steps(self) -> list[str]:
        """Each of these alone brings the source."""
        name = self.source.name
        own = f"name a file of your own under data.replace.{name}"
        if len(self.source.needs) > 1:
            own += f", with the columns {', '.join(self.source.needs)}"
        if self.replaced:
            return [*["shorten the sample"] * self.too_short, f"mend that file or remove data.replace.{name}"]
        first = {
            "offline": _ALLOW_DOWNLOADS,
            "untried": f"run `macrorisk data --fetch {name}`",
            "unreachable": "run again with a network",
            "refused": "run again later",
            "moved": f"set data.urls.{name} to its new address",
        }.get(self.cause)
        shorten = "shorten the sample" if self.too_short or self.cause == "short" else None
        return list(filter(None, (first, shorten, self.key_advice, self.by_hand(), own)))

    def message(self) -> str:
        return (
            f"{self.source.name} ({self.source.title}) is not available: {self.reasons}. "
            f"To get it, {', or '.join(self.steps())}."
        )


def by_cause(absences: Sequence[Absence]) -> list[str]:
    """A paragraph for each cause, and a last one with the remedies that always apply."""
    paragraphs = []
    for cause, write in _PARAGRAPHS.items():
        if group := [absence for absence in absences if absence.cause == cause]:
            paragraphs.append(write(group))
    for advice in dict.fromkeys(filter(None, (absence.key_advice for absence in absences))):
        helped = [absence for absence in absences if absence.key_advice == advice]
        paragraphs.append(f"With a network, FRED's API may also bring {_names(helped)}: {advice}.")
    if any(not absence.replaced for absence in absences):
        paragraphs.append(
            "`macrorisk data NAME` says where to save a file that you fetch by hand. "
            "A file of your own can take any source's place, under data.replace.NAME."
        )
    return paragraphs


def _names(group: Iterable[Absence]) -> str:
    return ", ".join(absence.source.name for absence in group)


def _hosts(group: Iterable[Absence]) -> str:
    hosts = (each.host for absence in group for each in absence.failures if each.cause == absence.cause)
    named = list(dict.fromkeys(hosts))
    return ", ".join(named) if len(named) <= 3 else f"{named[0]} and {len(named) - 1} other hosts"


def _offline(group: Sequence[Absence]) -> str:
    return (
        f"Downloads are switched off, and no copy at hand serves {_names(group)}. To get them, "
        f"{_ALLOW_DOWNLOADS}, or set MACRORISK_MIRROR to a copy of another machine's {group[0].cache}."
    )


def _untried(group: Sequence[Absence]) -> str:
    return (
        f"Not downloaded yet: {_names(group)}. The workflow fetches them, as does `macrorisk data --fetch`."
    )


def _unreachable(group: Sequence[Absence]) -> str:
    return (
        f"No answer came from {_hosts(group)}, for {_names(group)}. Run again with a network (HTTPS_PROXY "
        f"names a proxy), or set MACRORISK_MIRROR to a copy of another machine's {group[0].cache}."
    )


def _with_lines(heading: str, line: Callable[[Absence], str | None]) -> Callable[[Sequence[Absence]], str]:
    """A heading, and under it a line for each distinct thing to say. Sources of one zip share theirs."""

    def write(group: Sequence[Absence]) -> str:
        lines: dict[str | None, list[Absence]] = {}
        for absence in group:
            lines.setdefault(line(absence), []).append(absence)
        listed = (f"\n  {_names(alike)}: {text}" for text, alike in lines.items())
        return heading.format(hosts=_hosts(group)) + "".join(listed)

    return write


_PARAGRAPHS: dict[str, Callable[[Sequence[Absence]], str]] = {
    "offline": _offline,
    "untried": _untried,
    "unreachable": _unreachable,
    "refused": _with_lines("Refused by {hosts}. Run again later, or use a browser:", Absence.by_hand),
    "moved": _with_lines(
        "These files have moved or changed. Give the new address under data.urls.NAME, or use a browser:",
        Absence.by_hand,
    ),
    "short": _with_lines("No edition covers the sample, so shorten it:", lambda absence: absence.reasons),
    "unusable": _with_lines("No copy can be used:", lambda absence: absence.reasons),
    "own file": _with_lines("Mend or remove these entries of data.replace:", lambda absence: absence.reasons),
}
