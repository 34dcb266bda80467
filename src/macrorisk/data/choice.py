"""Which copy serves a source, and which downloads could improve on it.

The best edition on disk that fits the sample serves. A lesser one is taken in two cases: when it gives the
source the vintage of the rest of its family, and when the better one is in another base year than the source
that it is compared with. The answer depends on the disk and the index alone, so every process gets the same.

The rest of a family is judged without the sample, since the caller may not read those sources at all.
"""

from collections.abc import Iterator

from macrorisk.data.catalogue import Edition
from macrorisk.data.copies import Copy, Shelf
from macrorisk.data.spans import Span
from macrorisk.errors import DataError

# A new base year has shifted real GDP by 5% or more, while the mean output gap of any vintage is within 1.5%.
_LEVEL_TOLERANCE = 0.035


def choose(shelf: Shelf, name: str) -> Copy | None:
    """The copy that serves a source, if any does."""
    best = next(_usable(shelf, name), None)
    if best is None or best.edition is None or best.edition.stand_in or not peers(shelf, name):
        return best
    shared = (copy for copy in _usable(shelf, name) if _shared_by_family(shelf, name, copy))
    return next(shared, best)


def objection(shelf: Shelf, name: str, copy: Copy) -> DataError | None:
    """Why a copy cannot serve, if it cannot."""
    return shelf.flaw(name, copy, shelf.sample) or _other_base_year(shelf, name, copy)


def peers(shelf: Shelf, name: str) -> list[str]:
    """The other settled sources of the family that aim at the same vintage."""
    family, editions = shelf.catalogue[name].family, shelf.editions(name)
    return [
        other
        for other, source in shelf.catalogue.items()
        if family and source.family == family and other != name and other in shelf.index.attempts
        if editions and [each.release for each in shelf.editions(other)[:1]] == [editions[0].release]
    ]


def with_partners(shelf: Shelf, *names: str) -> list[str]:
    """Some sources, and those whose base year they must share."""
    return list(dict.fromkeys([*names, *filter(None, (shelf.catalogue[name].priced_like for name in names))]))


def bearing_on(shelf: Shelf, *names: str) -> list[str]:
    """Some sources, and the others whose copies bear on their choice."""
    own = with_partners(shelf, *names)
    return list(dict.fromkeys([*own, *(peer for name in own for peer in peers(shelf, name))]))


def improvable(shelf: Shelf, name: str) -> bool:
    """Whether some download could change the choice for a source."""
    own = (improvements(shelf, each, shelf.sample) for each in with_partners(shelf, name))
    return any(own) or any(improvements(shelf, each, None) for each in bearing_on(shelf, name))


def improvements(shelf: Shelf, name: str, sample: Span | None) -> list[Edition]:
    """The editions worth downloading, the best first: those above the best copy that fits."""
    better = []
    for edition in shelf.editions(name):
        if holds(shelf, name, edition, sample):
            break
        # A fixed vintage that is whole but too short for this sample would be the same if fetched again.
        papers = None if shelf.fred_vintage else shelf.catalogue[name].papers
        if edition.downloadable and not (edition.vintage and holds(shelf, name, edition, papers)):
            better.append(edition)
    return better


def family_editions(shelf: Shelf, name: str) -> list[Edition]:
    """Lesser editions worth downloading, as another source of the family has had to take that vintage."""
    best = _best_sound(shelf, name)
    others = [_best_sound(shelf, other) for other in peers(shelf, name)]
    taken = {copy.edition.release for copy in others if copy and copy.edition}
    if best is None or best.edition is None or best.place == "mirror":
        return []
    editions = shelf.editions(name)
    rank = [edition.release for edition in editions].index(best.edition.release)
    return [
        edition
        for edition in editions[rank + 1 :]
        if edition.release in taken and edition.downloadable and not edition.stand_in
        if not holds(shelf, name, edition, None)
    ]


def holds(shelf: Shelf, name: str, edition: Edition, sample: Span | None) -> bool:
    """Whether a copy of ``edition`` that fits ``sample`` is on disk."""
    return any(not shelf.flaw(name, copy, sample) for copy in shelf.copies_of(edition))


def _best_sound(shelf: Shelf, name: str) -> Copy | None:
    return next((copy for copy in shelf.copies(name) if not shelf.flaw(name, copy, None)), None)


def _usable(shelf: Shelf, name: str) -> Iterator[Copy]:
    return (copy for copy in shelf.copies(name) if not objection(shelf, name, copy))


def _shared_by_family(shelf: Shelf, name: str, copy: Copy) -> bool:
    """Whether every source of the family that is at hand, and has such an edition, can take this vintage."""
    if copy.edition is None or copy.edition.stand_in:
        return False
    release = copy.edition.release
    for member in (name, *peers(shelf, name)):
        alike = [each for each in shelf.editions(member) if each.release == release and not each.stand_in]
        best = _best_sound(shelf, member)
        if alike and best:
            if not any(holds(shelf, member, edition, None) for edition in alike):
                return False
            if copy.place == "snapshot" and best.place == "mirror":
                return False
    return True


def _other_base_year(shelf: Shelf, name: str, copy: Copy) -> DataError | None:
    """Without a sample the source may be read alone, and only the snapshot is held to its partner."""
    partner = shelf.catalogue[name].priced_like
    beside = choose(shelf, partner) if partner else None
    if not partner or not beside or not (shelf.sample or "snapshot" in (copy.place, beside.place)):
        return None
    own, other = (
        next(iter(shelf.columns(*pair).values())).level for pair in ((name, copy), (partner, beside))
    )
    if own and other and abs(own / other - 1) > _LEVEL_TOLERANCE:
        return DataError(
            f"its level is {own / other - 1:+.0%} from that of {partner} in {beside.path}, "
            "so they are in different years' dollars"
        )
    return None
