"""Builds and queries an index on a Dask cluster. Needs the extra `ambitrie[dask]`.

The client and every worker must see the index's folder under the same absolute path.

A build is a range shuffle. A first pass samples the keys, which gives the borders between
shards. A second cuts each partition at those borders, and one task builds each shard. Such a
task writes its file atomically, and always the same bytes, so Dask may run it again or twice.
The client then puts all the shards in place at once.
"""

import pathlib
import pickle
import random
from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import closing
from functools import partial
from itertools import accumulate, chain
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

try:
    from dask.bag.core import Bag, from_delayed
    from dask.base import compute, is_dask_collection
    from dask.delayed import delayed
except ModuleNotFoundError as error:
    message = "ambitrie.dask needs Dask; install the extra ambitrie[dask]"
    raise ModuleNotFoundError(message, name=error.name) from error

from ambitrie import _native
from ambitrie._build import guess_alphabet
from ambitrie._native import Index
from ambitrie._types import AlphabetName, By, Form, Layout, Path, Pattern, Text

__all__ = ["build", "count_many"]

_Field: TypeAlias = Hashable | Callable[[Any], Any]
_Getter: TypeAlias = Callable[[Any], Any] | None
_Record: TypeAlias = tuple[Pattern, Any, Any]
_Rules: TypeAlias = tuple[AlphabetName, Text | None, Form | None, bool]

# By default a shard gets about so many symbols.
_SHARD_SYMBOLS = 1 << 25
# The keys that are sampled in all. With a hundred for each shard, sizes differ by about a tenth.
_SAMPLE_KEYS = 100_000


def build(
    collection: Any,
    path: Path,
    *,
    key: _Field | None = None,
    weight: _Field | None = None,
    value: _Field | None = None,
    alphabet: AlphabetName | None = None,
    delimiter: Text | None = None,
    normalize: Form | None = None,
    uppercase: bool = False,
    layout: Layout = "full",
    shards: int | None = None,
    threads: int = 1,
    compute_options: Mapping[str, Any] | None = None,
) -> Index:
    """Write the index of a Dask collection to the folder `path`, and open it.

    The collection is computed twice, so persist one that is costly. The index appears whole or
    not at all. The arguments from `alphabet` to `layout` are those of `ambitrie.build`.

    Args:
        collection: A Bag, a Series, a DataFrame, or an Array with a key in each row.
        key, weight, value: For a DataFrame, the names of columns. Otherwise each is a function
            of an item, or a subscript into it. By default an item is a key.
        shards: The most shards to write. By default there is one for each 32 Mi symbols.
        threads: The most threads that each task uses.
        compute_options: Keywords for `dask.compute`, such as `scheduler` and `retries`.
    """
    for name, number in {"shards": shards, "threads": threads}.items():
        if number is not None and number < 1:
            raise ValueError(f"{name} must be 1 or more, not {number}")
    _native.Alphabet(alphabet, delimiter, normalize, uppercase)  # Fails early on a bad choice.
    options = compute_options or {}
    partitions = _records(collection, key, weight, value).to_delayed()
    with closing(_native.Staging(path, layout)) as staging:
        size = max(_SAMPLE_KEYS // len(partitions), 16)
        sampling = [delayed(_sample)(part, size, seed) for seed, part in enumerate(partitions)]
        samples: tuple[_Sample, ...] = compute(*sampling, **options)
        if alphabet is None:
            alphabet, _ = guess_alphabet(chain(*(sample.first for sample in samples)), delimiter)
        rules = (alphabet, delimiter, normalize, uppercase)
        borders = _borders(samples, rules, shards)

        # As a node of the graph, the borders are sent once.
        shared = delayed(borders, traverse=False)
        split = delayed(_split, nout=len(borders) + 1)
        columns = zip(*(split(part, rules, shared) for part in partitions), strict=True)
        build_shard = delayed(_build_shard)
        tasks = [
            build_shard(staging.folder / f"piece-{number}", rules, layout, threads, *column)
            for number, column in enumerate(columns)
        ]
        staging.commit(list(compute(*tasks, **options)))
    return _native.open(path)


def count_many(index: Index, patterns: Any, *, by: By = "keys", **flags: Any) -> Any:
    """Count each of `patterns` on the workers, lazily, in a batch for each partition.

    `patterns` is a Bag, a Series, or an Array with a pattern in each row. The counts are a
    collection of the same kind, in the same order. `by` and `flags` are those of
    `Index.count_many`. A task raises StaleIndexError if the index was replaced meanwhile.
    """
    if not isinstance(index, Index):
        raise TypeError(f"index must be an ambitrie.Index, not {type(index).__name__}")
    index.count_many([], by=by, **flags)
    counter = _Counter(pickle.dumps(index), {"by": by, **flags})
    match _kind(patterns):
        case "bag":
            return patterns.map_partitions(counter.of_items)
        case "series":
            return patterns.map_partitions(counter.of_series, meta=(patterns.name, "uint64"))
        case "array":
            rows = _whole_rows(patterns)
            dropped = list(range(1, rows.ndim))
            return rows.map_blocks(counter.of_block, dtype="uint64", drop_axis=dropped)
    raise TypeError("patterns must be one column of the DataFrame")


class _Counter:
    """The work of `count_many`. The index stays pickled, so that only tasks open it."""

    def __init__(self, index: bytes, arguments: dict[str, Any]) -> None:
        self.index = index
        self.arguments = arguments

    def of_items(self, patterns: Iterable[Pattern]) -> list[int]:
        index: Index = pickle.loads(self.index)
        return index.count_many(patterns, **self.arguments)

    def of_series(self, series: Any) -> Any:
        counts = self.of_items(series.tolist())
        return type(series)(counts, index=series.index, name=series.name, dtype="uint64")

    def of_block(self, block: Any) -> Any:
        import numpy

        return numpy.array(self.of_items(block.tolist()), dtype="uint64")


def _kind(collection: Any) -> str:
    """Tells the collections apart without importing NumPy or pandas."""
    if isinstance(collection, Bag):
        return "bag"
    if is_dask_collection(collection):
        if hasattr(type(collection), "to_bag"):
            return "series" if collection.ndim == 1 else "frame"
        if hasattr(type(collection), "rechunk") and collection.ndim in (1, 2):
            return "array"
    raise TypeError(
        "expected a Dask Bag, Series, DataFrame, or Array of one or two dimensions, not "
        f"{type(collection).__name__}; dask.bag.from_sequence and from_delayed make a Bag"
    )


def _whole_rows(array: Any) -> Any:
    return array.rechunk({1: -1}) if array.ndim == 2 else array


def _records(collection: Any, *fields: _Field | None) -> Any:
    """The collection as a Bag of (key, weight, value)."""
    kind = _kind(collection)
    if kind == "frame":
        if fields[0] is None:
            raise TypeError("name the DataFrame's column of keys with key=")
        columns = list(dict.fromkeys(field for field in fields if field is not None))
        parts = [delayed(_rows)(part, columns) for part in collection[columns].to_delayed()]
        collection = from_delayed(parts)
    elif kind == "series":
        collection = from_delayed([part.tolist() for part in collection.to_delayed()])
    elif kind == "array":
        blocks = _whole_rows(collection).to_delayed().ravel()
        collection = from_delayed([block.tolist() for block in blocks])
    return collection.map(partial(_pick, *map(_getter, fields)))


def _rows(frame: Any, columns: list[Any]) -> list[dict[Any, Any]]:
    """The rows of a pandas frame, with None for each kind of missing cell."""
    cells = (frame[name].astype(object).where(frame[name].notna(), None) for name in columns)
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def _getter(field: _Field | None) -> _Getter:
    return field if field is None or callable(field) else itemgetter(field)


def _pick(key: _Getter, weight: _Getter, value: _Getter, item: Any) -> _Record:
    return (
        item if key is None else key(item),
        1 if weight is None else weight(item),
        None if value is None else value(item),
    )


class _Sample(NamedTuple):
    """What the client learns of one partition."""

    records: int
    keys: list[Pattern]
    first: list[Pattern]
    """The keys that `ambitrie.build` would guess the alphabet from."""


def _sample(partition: Iterable[_Record], size: int, seed: int) -> _Sample:
    keys = [key for key, _, _ in partition]
    # Only an empty sequence says nothing of the alphabet.
    telling = (key for key in keys if isinstance(key, str | bytes) or _length(key))
    first = [next(telling, keys[0])] if keys else []
    return _Sample(len(keys), random.Random(seed).sample(keys, min(size, len(keys))), first)


def _length(key: Any) -> int:
    return len(key) if hasattr(key, "__len__") else 1


def _borders(samples: Iterable[_Sample], rules: _Rules, shards: int | None) -> list[bytes]:
    """The sort keys at which the second and later shards start, for equal numbers of symbols."""
    sort_key = _native.Alphabet(*rules).sort_key
    sizes = sorted(
        (sort_key(key), (_length(key) + 1) * sample.records / len(sample.keys))
        for sample in samples
        for key in sample.keys
    )
    if not sizes:
        return []
    ends = list(accumulate(size for _, size in sizes))
    shards = shards or int(ends[-1] // _SHARD_SYMBOLS) + 1
    places = (bisect_right(ends, ends[-1] * shard / shards) for shard in range(1, shards))
    return sorted({sizes[place][0] for place in places})


def _split(partition: Iterable[_Record], rules: _Rules, borders: list[bytes]) -> list[bytes]:
    """The records for each shard. They are pickled, so Dask can weigh and move them cheaply."""
    alphabet = _native.Alphabet(*rules)
    pieces: list[list[_Record]] = [[] for _ in range(len(borders) + 1)]
    for key, weight, value in partition:
        text = alphabet.text(key)
        pieces[bisect_right(borders, alphabet.sort_key(text))].append((text, weight, value))
    return [pickle.dumps(piece) for piece in pieces]


def _build_shard(
    path: pathlib.Path, rules: _Rules, layout: Layout, threads: int, *pieces: bytes
) -> str:
    """Takes the pieces in the order of the partitions, which keeps the values in theirs."""
    alphabet = _native.Alphabet(*rules)
    with closing(_native.Builder(path, alphabet, layout, threads=threads)) as builder:
        for records in map(pickle.loads, pieces):
            builder.add(*(map(itemgetter(column), records) for column in range(3)))
        builder.write()
    return path.name
