"""Share out the rows of a batch among forked processes, so that whichever is free takes the next."""

import os
from collections.abc import Iterator

import numpy as np

_MOST_TICKETS = 1024  # They fit in any pipe, so issuing them never waits for a reader.
_TICKET = np.dtype("<u2")


class Tickets:
    """Numbers in a pipe that ``processes`` inherit. Each is read once, and no lock can outlive its holder.

    A batch of n rows is cut into p parts, where part k has the rows k, k + p, and so on. Each process begins
    with the part of its rank, and there is a ticket for every later part.
    """

    def __init__(self, processes: int) -> None:
        self._processes = processes
        self._outlet, self._inlet = os.pipe()
        os.set_blocking(self._outlet, False)

    def issue(self, rows: int) -> None:
        """Call this before any process hears of a batch of so many ``rows``."""
        os.write(self._inlet, np.arange(self._processes, self._parts(rows), dtype=_TICKET).tobytes())

    def rows(self, rank: int, rows: int) -> Iterator[int]:
        """The rows that fall to process ``rank``. It draws a ticket only when it asks for more."""
        part, parts = rank, self._parts(rows)
        while True:
            yield from range(part, rows, parts)
            try:
                part = int.from_bytes(os.read(self._outlet, _TICKET.itemsize), "little")
            except BlockingIOError:
                return

    def close(self) -> None:
        os.close(self._outlet)
        os.close(self._inlet)

    def _parts(self, rows: int) -> int:
        return min(rows, self._processes + _MOST_TICKETS)
