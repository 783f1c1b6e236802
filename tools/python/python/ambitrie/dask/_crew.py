"""Deals the shards of an index out to the workers, and asks each about its own.

A *part* is a run of neighbouring shards. It lives on one worker as the result of a task, so Dask
frees it with the client. Tasks are pinned to that worker, or idle ones would steal them and map
the shards too. Dask lets a pinned task wait for ever once its worker is gone, so the client
watches for that, deals the orphaned shards out again, and starts the query over.
"""

import asyncio
import pickle
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import CancelledError, wait
from functools import cached_property
from itertools import groupby, islice
from typing import Any, NamedTuple, TypeVar

from ambitrie import _native
from ambitrie._native import Index

T = TypeVar("T")

# How often a query that is waiting looks for its workers.
POLL_SECONDS = 0.25
# A query that loses a worker so many times may well be what kills them.
ATTEMPTS = 5


def deal(
    shards: int, workers: Iterable[str], held: Mapping[str, list[int]]
) -> dict[str, list[int]]:
    """Equal shares of the shards. As few as can be leave the worker that has `held` them."""
    order = sorted(workers, key=lambda worker: (-len(held.get(worker, [])), worker))
    least, extra = divmod(shards, len(order))
    quotas = {worker: least + (rank < extra) for rank, worker in enumerate(order)}
    shares = {worker: held.get(worker, [])[:quota] for worker, quota in quotas.items()}
    orphans = iter(sorted(set(range(shards)).difference(*shares.values())))
    return {
        worker: sorted([*share, *islice(orphans, quotas[worker] - len(share))])
        for worker, share in shares.items()
    }


class Place(NamedTuple):
    """Which shards a part has, and where it is."""

    start: int
    stop: int
    worker: str


def places(shares: Mapping[str, list[int]]) -> list[Place]:
    """The runs in `shares`, in key order."""
    owners = {shard: worker for worker, share in shares.items() for shard in share}
    runs = ((worker, list(run)) for worker, run in groupby(sorted(owners), owners.__getitem__))
    return [Place(run[0], run[-1] + 1, worker) for worker, run in runs]


class Part:
    """Opens its shards at the first query, so a copy that Dask makes maps nothing."""

    def __init__(self, path: str, fingerprint: int, start: int, stop: int) -> None:
        self.arguments = (path, fingerprint, start, stop)

    @cached_property
    def index(self) -> Index:
        return _native.open_part(*self.arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return Part, self.arguments


def answer(part: Part, question: bytes) -> bytes:
    """Both ways go pickled, as Dask would look inside lists and tuples."""
    function, arguments = pickle.loads(question)
    return pickle.dumps(function(part.index, *arguments))


class WorkerLost(Exception):
    pass


class Held(NamedTuple):
    """A part, as the client knows it."""

    worker: str
    future: Any


class Crew:
    """The workers of a client, and the part that each holds of one version of an index."""

    def __init__(self, client: Any, path: str) -> None:
        self.client, self.path = client, path
        self.shards, self.fingerprint = _native.read_manifest(path)
        self.is_closed = False
        self._shares: dict[str, list[int]] = {}
        self._parts: dict[Place, Held] = {}
        self._lock = threading.Lock()

    def close(self) -> None:
        self.is_closed = True
        with self._lock:
            self._parts = {}

    def run(self, query: Callable[[Sequence[Held]], T]) -> T:
        """Calls `query` with all the parts in key order, and again if that loses a worker."""
        for _ in range(ATTEMPTS):
            try:
                return query(self._deal())
            except WorkerLost:
                continue
            except CancelledError:
                # A restart of the cluster cancels every task, those of the parts too.
                with self._lock:
                    self._shares, self._parts = {}, {}
        raise RuntimeError(f"{self.path}: a worker was lost in each of {ATTEMPTS} tries of a query")

    def ask_all(self, function: Callable[..., T], *arguments: Any) -> list[T]:
        return self.run(lambda parts: self.ask(parts, function, *arguments))

    def ask(self, parts: Sequence[Held], function: Callable[..., T], *arguments: Any) -> list[T]:
        """What `function(index, *arguments)` gives on each of `parts`. Serves a `run`."""
        question = pickle.dumps((function, arguments))
        futures = [self._submit(worker, answer, part, question) for worker, part in parts]
        gathering = asyncio.run_coroutine_threadsafe(
            self.client.gather(futures, asynchronous=True), self.client.loop.asyncio_loop
        )
        try:
            while not wait([gathering], POLL_SECONDS).done:
                self._check(parts)
            if gathering.cancelled() or gathering.exception():
                self._check(parts)
            return [pickle.loads(pickled) for pickled in gathering.result()]
        finally:
            # This ends the gathering. To cancel that would also cancel those of other threads.
            for future in futures:
                future.release()

    def _check(self, parts: Sequence[Held]) -> None:
        if {part.worker for part in parts} - self.client.nthreads().keys():
            raise WorkerLost

    def _submit(self, worker: str, function: Callable[..., Any], *arguments: Any) -> Any:
        return self.client.submit(function, *arguments, workers=[worker], pure=False)

    def _deal(self) -> list[Held]:
        """Fits the parts to the workers that there are now."""
        while not self.is_closed and not self.client.nthreads():
            self.client.wait_for_workers(1)
        with self._lock:
            if self.is_closed:
                raise ValueError(f"{self.path}: the index is closed")
            workers = self.client.nthreads()
            if not workers:
                raise WorkerLost
            if workers.keys() != self._shares.keys():
                shares = deal(self.shards, workers, self._shares)
                self._parts = {at: self._parts.get(at) or self._hold(at) for at in places(shares)}
                self._shares = shares
            return list(self._parts.values())

    def _hold(self, place: Place) -> Held:
        start, stop, worker = place
        return Held(worker, self._submit(worker, Part, self.path, self.fingerprint, start, stop))
