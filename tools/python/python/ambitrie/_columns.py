"""Reads columns: as plain objects, or as blocks of patterns that are packed into bytes.

NumPy, pandas, Polars and pyarrow are optional. An object of theirs shows that they are imported.
"""

import importlib
import io
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, Literal, NamedTuple, TypeAlias

from ambitrie._types import Pattern

Coding: TypeAlias = Literal["objects", "text", "padded", "wide", "ints"]

# A block has at most so many patterns, and about so many bytes.
BLOCK_ROWS = 1 << 16
BLOCK_BYTES = 1 << 21
# So many items of a column become objects at a time.
PLAIN_ROWS = 1 << 12


class Block(NamedTuple):
    """Some neighbouring patterns. `patterns.rs` reads it, and tells what the codings are."""

    first: int
    """The number of its first pattern, from 0."""
    coding: Coding
    items: Any
    """An iterable of objects, or else their bytes."""
    offsets: bytes = b""


def blocks(patterns: Iterable[Pattern] | Block, takes_ints: bool) -> Iterable[Block]:
    """`takes_ints` tells whether a row of integers is a pattern."""
    if isinstance(patterns, Block):
        return [patterns]
    if isinstance(patterns, (str, bytes, bytearray)):
        raise TypeError("patterns must be an iterable of patterns; count() takes a single one")
    if hasattr(type(patterns), "columns"):
        kind = type(patterns).__name__
        raise TypeError(f"patterns must be one of its columns, not the whole {kind}")
    column = _unwrapped(patterns)
    if _is(column, "pyarrow", "Array", "ChunkedArray"):
        return _of_arrow(getattr(column, "chunks", [column]))
    # Other subclasses give a meaning of their own to the bytes, such as a mask.
    if type(column) in _classes("numpy", "ndarray", "memmap") and column.ndim:
        return _of_numpy(column, takes_ints)
    return [Block(0, "objects", patterns)]


def cells(column: Iterable[Any], role: str) -> Iterator[Any]:
    """The items of a column that plays `role`, once it is known to be one."""
    if isinstance(column, (str, bytes, bytearray, os.PathLike, io.IOBase)):
        remedy = "put a single one in a list"
        remedy += ", or read files with catalog_from_files()" if role == "names" else ""
    elif hasattr(type(column), "columns"):
        remedy = "give one of its columns"
    elif isinstance(column, Mapping):
        remedy = "give its keys() or its values()"
    else:
        return iter(plain(column))
    raise TypeError(f"{role} must be a column, not {type(column).__name__}; {remedy}")


def plain(column: Any) -> Iterable[Any]:
    """A column with Python's own objects for its items, made a part at a time."""
    if _is(column, "pandas", "Series", "Index") and not _is(column, "pandas", "MultiIndex"):
        column = column.array
    if _is(column, "pandas.arrays", "NumpyExtensionArray"):
        column = column.to_numpy()
    if _is(column, "pyarrow", "Array", "ChunkedArray"):
        convert = "to_pylist"
    elif _is(column, "polars", "Series"):
        convert = "to_list"
    elif _is(column, "pandas.api.extensions", "ExtensionArray") or (
        _is(column, "numpy", "ndarray") and column.ndim == 1
    ):
        convert = "tolist"
    else:
        return column  # type: ignore[no-any-return]
    parts = (column[start : start + PLAIN_ROWS] for start in range(0, len(column), PLAIN_ROWS))
    return chain.from_iterable(getattr(part, convert)() for part in parts)


def _classes(module: str, *names: str) -> tuple[Any, ...]:
    imported = sys.modules.get(module)
    return tuple(getattr(imported, name) for name in names if hasattr(imported, name))


def _is(column: object, module: str, *names: str) -> bool:
    return isinstance(column, _classes(module, *names))


def _unwrapped(column: Any) -> Any:
    """The Arrow or NumPy array inside a column of pandas, if it has one."""
    if _is(column, "pandas", "Series", "Index") and not _is(column, "pandas", "MultiIndex"):
        column = column.array
    values = column.categories.array if _is(column, "pandas", "Categorical") else column
    if _is(values, "pandas.arrays", "ArrowExtensionArray"):
        return sys.modules["pyarrow"].array(column)
    return column.to_numpy() if _is(column, "pandas.arrays", "NumpyExtensionArray") else column


def _slices(array: Any, size: int) -> Iterator[tuple[int, Any]]:
    """Pieces of an array of `size` bytes, each after its start."""
    step = max(min(BLOCK_ROWS, BLOCK_BYTES * len(array) // max(size, 1)), 1)
    return ((start, array[start : start + step]) for start in range(0, len(array), step))


def _of_numpy(array: Any, takes_ints: bool) -> Iterator[Block]:
    import numpy

    kind = array.dtype.kind
    for first, rows in _slices(array, array.nbytes):
        coding: Coding
        if kind in "SU" and array.ndim == 1:
            coding = "padded" if kind == "S" else "wide"
            rows = rows.astype(rows.dtype.newbyteorder("="), copy=False)
        elif kind in "iu" and array.ndim <= 2 and takes_ints and rows.min(initial=0) >= 0:
            coding, rows = "ints", rows.astype("uint64", copy=False)
        else:
            # As objects, these are either read or refused by name.
            yield Block(first, "objects", rows.tolist() if kind in "OSUTiu" else rows)
            continue
        offsets = numpy.arange(len(rows) + 1, dtype="int64") * (rows.nbytes // len(rows))
        yield Block(first, coding, rows.tobytes(), offsets.tobytes())


def _of_arrow(chunks: Iterable[Any]) -> Iterator[Block]:
    pyarrow = sys.modules["pyarrow"]
    packed, before = pyarrow.large_binary(), 0
    for chunk in chunks:
        words = None
        if pyarrow.types.is_dictionary(chunk.type) and _is_text(chunk.type.value_type):
            chunk, words = chunk.indices, chunk.dictionary.cast(packed)
        for start, rows in _slices(chunk, _expanded_size(chunk, words)):
            rows = rows if words is None else words.take(rows)
            if rows.null_count or not _is_text(rows.type):
                yield Block(before + start, "objects", rows.to_pylist())
                continue
            # A slice still has the buffers of its whole array, and a copy has only its own.
            rows = pyarrow.concat_arrays([rows]).cast(packed)
            _, offsets, data = rows.buffers()
            offsets = offsets.slice(8 * rows.offset, 8 * (len(rows) + 1))
            yield Block(before + start, "text", bytes(data or b""), bytes(offsets))
        before += len(chunk)


def _expanded_size(array: Any, words: Any) -> int:
    """The bytes of an Arrow array's own rows. If there are `words`, it has their numbers."""
    if words is not None:
        compute = importlib.import_module("pyarrow.compute")
        return int(compute.sum(compute.binary_length(words).take(array)).as_py() or 0)
    if str(array.type).endswith("_view") and _is_text(array.type) and len(array):
        # A slice shares all the text of its array. A view is a length and three other numbers.
        views = memoryview(array.buffers()[1]).cast("B")[16 * array.offset :][: 16 * len(array)]
        return sum(views.cast("i")[::4])
    return int(array.nbytes)


def _is_text(kind: object) -> bool:
    """Whether this Arrow type is one of strings or of bytes. Old releases lack the views."""
    name = str(kind).removeprefix("large_").removesuffix("_view")
    return name in ("string", "binary") or name.startswith("fixed_size_binary")
