"""Queries that split the shards among the workers.

The library makes the answers of an index's parts exact: their counts add, their keys follow each
other, and their best keys merge.
"""

import heapq
import os
import pathlib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal, overload

from ambitrie._columns import BLOCK_ROWS, Block, blocks
from ambitrie._native import Index
from ambitrie._types import AlphabetName, By, Key, Path, Pattern, Record
from ambitrie.dask._crew import Crew, Held

if TYPE_CHECKING:
    from typing_extensions import Self

# Dask pauses a worker whose resident memory passes this part of its limit.
PAUSE_SHARE = 0.8


def open(path: Path, *, client: Any = None) -> "ClusterIndex":
    """Share the shards at `path` out among the workers of a Dask cluster, which keep them open.

    The client maps no shard of a folder. It waits for a worker if there is none.

    Args:
        client: A `distributed.Client` that is not asynchronous. By default, the current one.
    """
    from distributed import default_client

    client = client or default_client()
    if client.asynchronous:
        raise ValueError("the client must not be asynchronous")
    return ClusterIndex(Crew(client, os.fspath(pathlib.Path(path).absolute())))


class ClusterIndex:
    """An index whose shards are shared out among Dask workers. `ambitrie.dask.open` gives one.

    Its methods take the arguments of those of `ambitrie.Index`, wait for the workers, and give
    the same answers. Threads may share it. The shards are dealt again when workers come or go.
    If the index was replaced by then, queries raise StaleIndexError: no answer mixes the two.
    """

    def __init__(self, crew: Crew) -> None:
        self._crew = crew
        keys, alphabets, limits = zip(*crew.ask_all(_describe), strict=True)
        self._len: int = sum(keys)
        self._alphabet: AlphabetName = alphabets[0]
        _check_limits(self.path, dict(limits))

    @property
    def path(self) -> pathlib.Path:
        """The absolute path of the file or folder."""
        return pathlib.Path(self._crew.path)

    @property
    def alphabet(self) -> AlphabetName:
        """What a symbol is: "chars", "bytes", "tokens" or "ints"."""
        return self._alphabet

    @property
    def shards(self) -> int:
        """The number of shards, and so the most workers that get a share."""
        return self._crew.shards

    @property
    def closed(self) -> bool:
        """Whether close() was called."""
        return self._crew.is_closed

    def close(self) -> None:
        """Let the workers drop their shards. Later queries raise ValueError."""
        self._crew.close()

    def count(self, pattern: Pattern, /, *, by: By = "keys", **flags: Any) -> int:
        """How often `pattern` occurs. It costs a round of tasks, so prefer count_many()."""
        return sum(self._crew.ask_all(_call, "count", [_listed(pattern)], _sendable(flags, by=by)))

    @overload
    def count_many(
        self, patterns: Iterable[Pattern], /, *, as_array: Literal[False] = False, **flags: Any
    ) -> list[int]: ...
    @overload
    def count_many(
        self, patterns: Iterable[Pattern], /, *, as_array: bool, **flags: Any
    ) -> Any: ...
    def count_many(
        self,
        patterns: Iterable[Pattern],
        /,
        *,
        by: By = "keys",
        threads: int | None = 1,
        as_array: bool = False,
        **flags: Any,
    ) -> Any:
        """The count() of each of `patterns`. Each worker gets them all, a block at a time.

        `threads` is the most that each of a worker's tasks uses.
        """
        keywords, counts = _sendable(flags, by=by, threads=threads), list[int]()
        takes_ints = self.alphabet == "ints" and not (flags.get("glob") or flags.get("regex"))
        for block in _bounded(blocks(patterns, takes_ints)):
            shares = self._crew.ask_all(_call, "count_many", [block], keywords)
            counts += map(sum, zip(*shares, strict=True))
        if not as_array:
            return counts
        import numpy

        return numpy.array(counts, dtype="uint64")

    def search(
        self, *patterns: Pattern, limit: int | None = None, top: int | None = None, **flags: Any
    ) -> list[Key]:
        """The keys that match, in key order, or with `top` the best ones first.

        They come as a list, so give `limit` or `top` if there may be too many for the client.
        """
        if top is None:
            return self._in_order("search", patterns, _sendable(flags, limit=limit))
        return [record.key for record in self.records(*patterns, limit=limit, top=top, **flags)]

    def records(
        self, *patterns: Pattern, limit: int | None = None, top: int | None = None, **flags: Any
    ) -> list[Record]:
        """Like search(), but give each key as a Record, with its weight, values and distance."""
        keywords = _sendable(flags, limit=limit, top=top)
        if top is None:
            return self._in_order("records", patterns, keywords)
        shares = self._crew.ask_all(_call, "records", list(map(_listed, patterns)), keywords)
        # The merge is stable, and the parts are in key order.
        best = heapq.merge(*shares, key=lambda record: (record.distance or 0, -record.weight))
        return list(best)[:top]

    def _in_order(
        self, method: str, patterns: Iterable[Pattern], keywords: dict[str, Any]
    ) -> list[Any]:
        question = (_call, method, list(map(_listed, patterns)))

        def query(parts: Sequence[Held]) -> list[Any]:
            found: list[Any] = []
            for part, share in zip(parts, self._crew.ask(parts, *question, keywords), strict=True):
                left = len(share) if keywords["limit"] is None else keywords["limit"] - len(found)
                if 0 < left < len(share):
                    # Which keys come depends on the limit, and must not on where the parts end.
                    [share] = self._crew.ask([part], *question, {**keywords, "limit": left})
                found += share[:left]
            return found

        return self._crew.run(query)

    def __len__(self) -> int:
        return self._len

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<ambitrie.dask.ClusterIndex {self._crew.path!r}, shards={self.shards}>"


def _call(part: Index, method: str, arguments: list[Any], keywords: dict[str, Any]) -> Any:
    return _listed(getattr(part, method)(*arguments, **keywords))


def _describe(part: Index) -> tuple[int, AlphabetName, tuple[str, int | None]]:
    from distributed import get_worker

    worker = get_worker()
    return len(part), part.alphabet, (worker.address, worker.memory_manager.memory_limit)


def _check_limits(path: pathlib.Path, limits: dict[str, int | None]) -> None:
    files = path.glob("*.ambi") if path.is_dir() else [path]
    share = sum(map(_size, files)) // len(limits)
    if any(limit and share > limit * PAUSE_SHARE for limit in limits.values()):
        message = (
            f"{path}: each worker's share is about {share >> 20} MiB. Dask counts mapped pages "
            "against a worker's memory limit, and pauses or restarts it there; add workers, or "
            "start them with memory_limit=0"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=4)


def _size(file: pathlib.Path) -> int:
    try:
        return file.stat().st_size
    except FileNotFoundError:
        return 0  # A build has just replaced it.


def _listed(item: Any) -> Any:
    """An iterator cannot be sent, nor read twice."""
    return list(item) if isinstance(item, Iterator) else item


def _sendable(flags: dict[str, Any], **more: Any) -> dict[str, Any]:
    for name in ("any_of", "none_of"):
        patterns = flags.get(name)
        if isinstance(patterns, Iterable) and not isinstance(patterns, (str, bytes, bytearray)):
            more[name] = list(map(_listed, patterns))
    return {**flags, **more}


def _bounded(unbounded: Iterable[Block]) -> Iterator[Block]:
    """Blocks that can be sent. There is one even for no patterns, so the flags are checked."""
    is_empty = True
    for block in unbounded:
        if block.coding != "objects":
            is_empty = False
            yield block
            continue
        first, items = block.first, iter(block.items)
        while rows := list(map(_listed, islice(items, BLOCK_ROWS))):
            is_empty = False
            yield Block(first, "objects", rows)
            first += len(rows)
    if is_empty:
        yield Block(0, "objects", [])
