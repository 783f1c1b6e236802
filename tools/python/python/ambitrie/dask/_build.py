"""Builds shards on a cluster.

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
from contextlib import closing, suppress
from functools import partial
from itertools import accumulate, chain
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from dask.bag.core import from_delayed
from dask.base import compute
from dask.delayed import delayed

from ambitrie import _native
from ambitrie._blame import blame
from ambitrie._build import guess_alphabet
from ambitrie._native import Index
from ambitrie._types import AlphabetName, Form, Layout, Path, Pattern, Text
from ambitrie.dask._collections import kind_of, whole_rows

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
            firsts = chain(*(sample.first for sample in samples))
            alphabet, _ = guess_alphabet(
                (it for it in firsts if isinstance(it, Iterable)), delimiter
            )
        rules = (alphabet, delimiter, normalize, uppercase)
        borders = _borders(samples, rules, shards)

        # As a node of the graph, the borders are sent once.
        shared = delayed(borders, traverse=False)
        split = delayed(_split, nout=len(borders) + 1)
        rows = (split(part, number, rules, shared) for number, part in enumerate(partitions))
        columns = zip(*rows, strict=True)
        build_shard = delayed(_build_shard)
        tasks = [
            build_shard(staging.folder / f"piece-{number}", rules, layout, threads, *column)
            for number, column in enumerate(columns)
        ]
        staging.commit(list(compute(*tasks, **options)))
    return _native.open(path)


def _records(collection: Any, *fields: _Field | None) -> Any:
    """The collection as a Bag of (key, weight, value)."""
    kind = kind_of(collection)
    if kind == "frame":
        if fields[0] is None:
            raise TypeError("name the DataFrame's column of keys with key=")
        columns = list(dict.fromkeys(field for field in fields if field is not None))
        parts = [delayed(_rows)(part, columns) for part in collection[columns].to_delayed()]
        collection = from_delayed(parts)
    elif kind == "series":
        collection = from_delayed([part.tolist() for part in collection.to_delayed()])
    elif kind == "array":
        blocks = whole_rows(collection).to_delayed().ravel()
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
    sizes = []
    for sample in samples:
        for key in sample.keys:
            # A bad key is refused where the partitions are cut, as its number is known there.
            with suppress(TypeError, ValueError, OverflowError):
                sizes.append(
                    (sort_key(key), (_length(key) + 1) * sample.records / len(sample.keys))
                )
    sizes.sort()
    if not sizes:
        return []
    ends = list(accumulate(size for _, size in sizes))
    shards = shards or int(ends[-1] // _SHARD_SYMBOLS) + 1
    places = (bisect_right(ends, ends[-1] * shard / shards) for shard in range(1, shards))
    return sorted({sizes[place][0] for place in places})


def _split(
    records: Iterable[_Record], partition: int, rules: _Rules, borders: list[bytes]
) -> list[bytes]:
    """The records for each shard, each with its number. They are pickled, so Dask can weigh and
    move them cheaply."""
    alphabet = _native.Alphabet(*rules)
    pieces: list[list[tuple[bytes, Any, Any, int]]] = [[] for _ in range(len(borders) + 1)]
    for number, (key, weight, value) in enumerate(records):
        try:
            text = alphabet.text(key)
        except Exception as error:
            _blame(partition, error, number)
            raise
        pieces[bisect_right(borders, alphabet.sort_key(text))].append((text, weight, value, number))
    return [pickle.dumps(piece) for piece in pieces]


def _blame(partition: int, error: Exception, number: int) -> None:
    blame(error, "record", number, f" of partitions[{partition}]")


def _blame_in_piece(partition: int, records: list[Any], error: Exception, at: int) -> None:
    _blame(partition, error, records[at][3])


def _build_shard(
    path: pathlib.Path, rules: _Rules, layout: Layout, threads: int, *pieces: bytes
) -> str:
    """Takes the pieces in the order of the partitions, which keeps the values in theirs."""
    alphabet = _native.Alphabet(*rules)
    with closing(_native.Builder(path, alphabet, layout, threads=threads)) as builder:
        for partition, records in enumerate(map(pickle.loads, pieces)):
            keys, weights, values = (map(itemgetter(column), records) for column in range(3))
            builder.add(keys, weights, values, partial(_blame_in_piece, partition, records))
        builder.write()
    return path.name
