"""Spread likelihood evaluations over forked processes or MPI ranks.

One process runs the sampler and draws every random number. The others only evaluate pure functions of
(parameters, seed), so the draws cannot depend on how many there are. A free forked process takes the
next draw, whereas ranks get equal shares.
"""

import math
import multiprocessing
import os
import signal
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from macrorisk.errors import FilterError, InputError, MacroriskError, NoEquilibriumError
from macrorisk.estimation.tickets import Tickets

LogLikelihood = Callable[[np.ndarray, int], float]
SOLVED, NO_EQUILIBRIUM, FILTER_FAILED = range(3)
_LEFT_TO_OTHERS = -1  # The outcome, in one process's reply, of a point that another took.
Result = TypeVar("Result")


class Request(NamedTuple):
    """Evaluate function number ``function`` at ``points`` (n, parameters) with ``seeds`` (n,)."""

    function: int
    points: np.ndarray
    seeds: np.ndarray


class Reply(NamedTuple):
    """Log likelihoods (n,), minus infinity where the outcome is not SOLVED, and one such failure's cause."""

    values: np.ndarray
    outcomes: np.ndarray
    cause: str = ""


class _Link(Protocol):
    def send(self, message: Any, /) -> None: ...
    def recv(self) -> Any: ...


class Workers:
    """This process, and the others at the far end of ``links``.

    With ``tickets`` each sees all points and takes the next when free. Otherwise they are dealt in turn.
    """

    def __init__(
        self, functions: Sequence[LogLikelihood], links: Sequence[_Link] = (), tickets: Tickets | None = None
    ) -> None:
        self._functions, self._links, self._tickets = functions, links, tickets
        self.count = len(links) + 1

    def evaluate(self, request: Request) -> Reply:
        """Share the points out and collect the values in their original order."""
        function, points, seeds = request
        used = min(self.count, len(points))
        if used <= 1:
            return _evaluate(self._functions, request, range(len(points)))
        places = [slice(None) if self._tickets else slice(rank, None, used) for rank in range(used)]
        shares = [Request(function, points[place], seeds[place]) for place in places]
        try:
            if self._tickets:
                self._tickets.issue(len(points))
            for link, share in zip(self._links, shares[1:], strict=False):
                link.send(share)
            replies = [_evaluate_or_report(self._functions, shares[0], 0, self._tickets)]
            replies += [link.recv() for link in self._links[: used - 1]]
        except (EOFError, OSError) as error:
            raise MacroriskError(
                "a process that evaluates likelihoods died, perhaps for lack of memory. Try fewer cores."
            ) from error
        values, outcomes, cause = np.empty(len(points)), np.empty(len(points), np.int8), ""
        for place, reply in zip(places, replies, strict=True):
            if isinstance(reply, str):
                raise MacroriskError(reply)
            taken = reply.outcomes != _LEFT_TO_OTHERS
            values[place][taken], outcomes[place][taken] = reply.values[taken], reply.outcomes[taken]
            cause = cause or reply.cause
        return Reply(values, outcomes, cause)


def run_on_cores(task: Callable[[Workers], Result], functions: Sequence[LogLikelihood], cores: int) -> Result:
    """Run ``task`` here with ``cores - 1`` forked helpers, which inherit ``functions`` as they are."""
    cores = min(cores, 2 * (os.cpu_count() or 1))  # more would only take memory
    if cores == 1:
        return task(Workers(functions))
    if "fork" not in multiprocessing.get_all_start_methods():
        raise InputError("this system cannot fork processes: estimate on one core, or under MPI.")
    context = multiprocessing.get_context("fork")
    links: list[Connection] = []
    helpers, tickets = [], Tickets(cores)
    try:
        for rank in range(1, cores):
            near, far = context.Pipe()
            links.append(near)
            arguments = functions, far, links, rank, tickets
            helper = context.Process(target=_serve_parent, args=arguments, daemon=True)
            helper.start()
            helpers.append(helper)
            far.close()
        return task(Workers(functions, links, tickets))
    finally:
        for helper in helpers:
            helper.kill()
            helper.join()
        for link in links:
            link.close()
        tickets.close()


def run_on_ranks(task: Callable[[Workers], Result], functions: Sequence[LogLikelihood]) -> Result:
    """Run ``task`` on rank 0 with the other ranks as helpers. All return its result, or all raise."""
    world = mpi_world()
    if world.rank > 0:
        _serve(functions, _RankLink(world, 0), world.rank)
        failure, result = world.bcast(None)
        if failure is not None:
            raise failure
        return result
    links = [_RankLink(world, rank) for rank in range(1, world.size)]
    ending: tuple[Exception | None, Result | None] = (MacroriskError("rank 0 was interrupted."), None)
    try:
        outcome = task(Workers(functions, links))
        ending = (None, outcome)
        return outcome
    except Exception as error:
        # Every rank must take the same way on, and a caller may recover from a lack of equilibrium.
        kind = NoEquilibriumError if isinstance(error, NoEquilibriumError) else MacroriskError
        ending = (kind(str(error)), None)
        raise
    finally:
        for link in links:
            link.send(None)
        world.bcast(ending)


@contextmanager
def failing_together(mpi: bool) -> Iterator[None]:
    """With ``mpi``, an error in this block on one rank is raised on all, or they would wait for ever."""
    if not mpi:
        yield
        return
    world = mpi_world()
    try:
        yield
    except Exception as error:
        world.allgather(f"rank {world.rank}: {error}")
        raise
    if failures := [failure for failure in world.allgather(None) if failure]:
        raise MacroriskError(failures[0])


def mpi_world() -> Any:
    """The communicator of all ranks."""
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"MPI needs mpi4py and an MPI library (pip install 'macrorisk[mpi]'): {error}"
        ) from error
    return MPI.COMM_WORLD


class _RankLink:
    def __init__(self, world: Any, rank: int) -> None:
        self._world, self._rank = world, rank

    def send(self, message: Any) -> None:
        self._world.send(message, dest=self._rank)

    def recv(self) -> Any:
        return self._world.recv(source=self._rank)


def _evaluate(functions: Sequence[LogLikelihood], request: Request, rows: Iterable[int]) -> Reply:
    function, seeds = functions[request.function], request.seeds.tolist()
    values, outcomes, cause = np.full(len(seeds), -np.inf), np.full(len(seeds), _LEFT_TO_OTHERS, np.int8), ""
    for index in rows:
        try:
            value = float(function(request.points[index].copy(), seeds[index]))
        except NoEquilibriumError as error:
            outcomes[index], cause = NO_EQUILIBRIUM, str(error)
        except FilterError as error:
            outcomes[index], cause = FILTER_FAILED, str(error)
        else:
            if math.isfinite(value):
                values[index], outcomes[index] = value, SOLVED
            else:
                outcomes[index], cause = FILTER_FAILED, f"the log likelihood is {value}."
    return Reply(values, outcomes, cause)


def _evaluate_or_report(
    functions: Sequence[LogLikelihood], request: Request, rank: int, tickets: Tickets | None
) -> Reply | str:
    """An error travels as text, so that every pending reply is collected before the run ends."""
    count = len(request.seeds)
    try:
        return _evaluate(functions, request, tickets.rows(rank, count) if tickets else range(count))
    except MacroriskError as error:
        return f"rank {rank}: {error}"
    except Exception:
        return f"the likelihood failed on rank {rank}:\n{traceback.format_exc()}"


def _serve(
    functions: Sequence[LogLikelihood], link: _Link, rank: int, tickets: Tickets | None = None
) -> None:
    while (request := link.recv()) is not None:
        link.send(_evaluate_or_report(functions, request, rank, tickets))


def _serve_parent(
    functions: Sequence[LogLikelihood],
    link: Connection,
    inherited: Sequence[Connection],
    rank: int,
    tickets: Tickets,
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for parent_end in inherited:  # or this helper would outlive a parent that is killed
        parent_end.close()
    with suppress(EOFError, OSError):
        _serve(functions, link, rank, tickets)
