"""Where a copy came from, in words for an exhibit's notes."""

from collections.abc import Collection, Mapping

from macrorisk.data.copies import Copy, Shelf, select
from macrorisk.data.spans import span_name


def label(shelf: Shelf, name: str, copy: Copy) -> str:
    """The copy's vintage, or the best that is known about it."""
    if copy.edition is None:
        return f"the user's file {copy.path.name}"
    publisher = copy.edition.publisher or shelf.catalogue[name].publisher
    last = max(column.last for column in shelf.columns(name, copy).values())
    return copy.edition.vintage or f"{publisher}, data to {last}"


def dated_label(shelf: Shelf, name: str, copy: Copy) -> str:
    """The same, but by the day of the download for a file that its publisher keeps updating."""
    retrieved = shelf.survey(copy).retrieved
    if copy.edition and not copy.edition.vintage and retrieved:
        return f"{copy.edition.publisher or shelf.catalogue[name].publisher}, retrieved {retrieved}"
    return label(shelf, name, copy)


def span(shelf: Shelf, name: str, copy: Copy) -> str:
    """From the first whole quarter of any needed column to the last."""
    runs = _runs(shelf, name, copy)
    return span_name((min(run[0] for run in runs), max(run[1] for run in runs))) if runs else ""


def mixture(shelf: Shelf, copies: Mapping[str, Copy]) -> str:
    """One sentence on the families among ``copies`` that are not of one vintage; empty if there are none."""
    families: dict[str, list[str]] = {}
    for name in copies:
        if family := shelf.catalogue[name].family:
            families.setdefault(family, []).append(name)
    by_label: dict[str, list[str]] = {}
    for names in families.values():
        if len({_vintage(shelf, name, copies[name]) for name in names}) > 1:
            for name in names:
                by_label.setdefault(dated_label(shelf, name, copies[name]), []).append(name)
    origins = "; ".join(f"{', '.join(names)} ({origin})" for origin, names in by_label.items())
    return origins and f"These series are not known to share a vintage: {origins}."


def stand_in(shelf: Shelf, name: str, copy: Copy, read: Collection[str] | None) -> str | None:
    """How a copy differs from the source's series, in the columns ``read`` (lower case; by default all)."""
    source, edition = shelf.catalogue[name], copy.edition
    if edition is None:
        return None
    if source.if_rounded and all(column.whole for column in shelf.columns(name, copy).values()):
        return source.if_rounded
    if edition.substitutes:
        selected = select(source, edition, list(shelf.survey(copy).columns))
        replaced = [column.casefold() for column, found in selected.items() if column != found]
        if not any(read is None or column in read for column in replaced):
            return None
    return edition.stand_in


def _vintage(shelf: Shelf, name: str, copy: Copy) -> object:
    """Equal for copies of one vintage. A file without a record is known only by where its data end."""
    if copy.edition is None:
        return copy.path
    retrieved = shelf.survey(copy).retrieved
    ends = max((run[1] for run in _runs(shelf, name, copy)), default=None)
    return copy.edition.vintage or (copy.edition.release, retrieved or ends)


def _runs(shelf: Shelf, name: str, copy: Copy) -> list[list[int]]:
    needs = {column.casefold() for column in shelf.catalogue[name].needs}
    columns = shelf.columns(name, copy).items()
    return [
        run for title, column in columns if not needs or title.casefold() in needs for run in column.covered
    ]
