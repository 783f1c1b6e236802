"""Adds to an index, removes from one and merges several. Each swaps a new index in."""

import os
import warnings
from collections.abc import Iterable
from contextlib import closing
from typing import NamedTuple, SupportsIndex

from ambitrie import _native
from ambitrie._build import STRINGS, Input, add_keys, check_columns, list_inputs, read_inputs
from ambitrie._native import Builder, Index
from ambitrie._types import Format, InputWarning, Layout, Path, Pattern, Quotes, Text

NO_RECORDS = "the input has no records, so the index stays as it is"


class Removal(NamedTuple):
    """What `remove` gives."""

    opened: Index
    """The new index."""
    missing: int
    """How many distinct keys the old one did not have."""


def add(
    index: Index | Path,
    keys: Iterable[Pattern],
    *,
    weights: Iterable[SupportsIndex | float] | None = None,
    values: Iterable[Text | int | None] | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
) -> Index:
    """Add records to an index, and open the new one. The arguments are those of `build`.

    A key that is there already gains the weight, and its new values follow the old ones. A file
    is built again, and of a folder the shards that change. After an error the old index stays.

    Args:
        index: A path, or an Index, which stands for its path and keeps its old answers.
        memory: A shard that would need more is split, and such a file becomes a folder.
    """
    path = path_of(index)
    check_columns("add", keys=keys, weights=weights, values=values)
    with closing(Builder.updating(path, False, memory, threads)) as builder:
        add_keys(builder, keys, weights, values)
        builder.write()
    return _native.open(path)


def remove(
    index: Index | Path,
    keys: Iterable[Pattern],
    *,
    memory: int | str | None = None,
    threads: int | None = None,
) -> Removal:
    """Remove keys from an index, with their weights and values. The rest is as for `add`.

    Returns the new index, and how many of the keys were not found, which is no error.
    """
    path = path_of(index)
    check_columns("remove", keys=keys)
    with closing(Builder.updating(path, True, memory, threads)) as builder:
        add_keys(builder, keys, None, None)
        missing = builder.write()
    return Removal(_native.open(path), missing)


def add_from_files(
    index: Index | Path,
    inputs: Input | Iterable[Input],
    *,
    format: Format | None = None,
    encoding: str | None = None,
    key: str | int | None = None,
    weight: str | int | None = None,
    value: str | int | None = None,
    separator: str | None = None,
    quotes: Quotes = True,
    escape: bool = False,
    comment: str | None = None,
    records: str | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
) -> Index:
    """Like `add`, with the records of files, which are read as by `build_from_files`."""
    markup = (quotes, escape, comment, records)
    reader = _native.Reader(format, encoding, key, weight, value, separator, markup)
    return update_from_files(index, False, inputs, reader, memory, threads).opened


def remove_from_files(
    index: Index | Path,
    inputs: Input | Iterable[Input],
    *,
    format: Format | None = None,
    encoding: str | None = None,
    key: str | int | None = None,
    weight: str | int | None = None,
    value: str | int | None = None,
    separator: str | None = None,
    quotes: Quotes = True,
    escape: bool = False,
    comment: str | None = None,
    records: str | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
) -> Removal:
    """Like `remove`, with the keys of files, which are read as by `build_from_files`."""
    markup = (quotes, escape, comment, records)
    reader = _native.Reader(format, encoding, key, weight, value, separator, markup)
    return update_from_files(index, True, inputs, reader, memory, threads)


def update_from_files(
    index: Index | Path,
    removes: bool,
    inputs: Input | Iterable[Input],
    reader: _native.Reader,
    memory: int | str | None,
    threads: int | None,
) -> Removal:
    path = path_of(index)
    sources = list_inputs(inputs, path)
    with closing(Builder.updating(path, removes, memory, threads)) as builder:
        if not read_inputs(builder.read, reader, sources, stacklevel=4):
            warnings.warn(NO_RECORDS, InputWarning, stacklevel=3)
        missing = builder.write()
    return Removal(_native.open(path), missing)


def merge(
    indexes: Index | Path | Iterable[Index | Path],
    path: Path,
    *,
    layout: Layout | None = None,
    shards: int | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
) -> Index:
    """Join indexes into one at `path`, which may be one of them, and open it.

    Weights add, and values keep the order of `indexes`. Merging one index converts it. The
    arguments from `shards` on are those of `build`.

    Args:
        indexes: A path or an Index, or several. An Index stands for its path.
        layout: By default, that of the first index.

    Raises:
        ValueError: The alphabets differ, or there is no index.
    """
    is_one = isinstance(indexes, (*STRINGS, os.PathLike, Index))
    paths = [path_of(index) for index in ([indexes] if is_one else indexes)]  # type: ignore[arg-type, union-attr]
    with closing(Builder.merging(paths, path, layout, shards, memory, threads)) as builder:
        builder.write()
    return _native.open(path)


def path_of(index: Index | Path) -> Path:
    if isinstance(index, Index):
        return index.path
    if not isinstance(index, (str, os.PathLike)):
        raise TypeError(f"an index must be a path or an Index, not {type(index).__name__}")
    return index
