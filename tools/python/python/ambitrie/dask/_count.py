"""Counts that split the patterns among the workers, each of which maps the whole index."""

import pickle
from collections.abc import Iterable
from typing import Any

from ambitrie._native import Index
from ambitrie._types import By, Pattern
from ambitrie.dask._collections import kind_of, whole_rows


def count_many(index: Index, patterns: Any, *, by: By = "keys", **flags: Any) -> Any:
    """Count each of `patterns` on the workers, lazily, in a batch for each partition.

    `patterns` is a Bag, a Series, or an Array with a pattern in each row. The counts are a
    collection of the same kind, in the same order. `by` and `flags` are those of
    `Index.count_many`. A task raises StaleIndexError if the index was replaced meanwhile.
    """
    if not isinstance(index, Index):
        raise TypeError(f"index must be an ambitrie.Index, not {type(index).__name__}")
    index.count_many([], by=by, as_array=False, **flags)
    counter = _Counter(pickle.dumps(index), {"by": by, **flags})
    match kind_of(patterns):
        case "bag":
            return patterns.map_partitions(counter.of_items)
        case "series":
            return patterns.map_partitions(counter.of_series, meta=(patterns.name, "uint64"))
        case "array":
            rows = whole_rows(patterns)
            dropped = list(range(1, rows.ndim))
            return rows.map_blocks(counter.of_block, dtype="uint64", drop_axis=dropped)
    raise TypeError("patterns must be one column of the DataFrame")


class _Counter:
    """The work of `count_many`. The index stays pickled, so that only tasks open it."""

    def __init__(self, index: bytes, arguments: dict[str, Any]) -> None:
        self.index = index
        self.arguments = arguments

    def count(self, patterns: Iterable[Pattern], as_array: bool) -> Any:
        index: Index = pickle.loads(self.index)
        return index.count_many(patterns, as_array=as_array, **self.arguments)

    def of_items(self, patterns: Iterable[Pattern]) -> Any:
        return self.count(patterns, as_array=False)

    def of_series(self, series: Any) -> Any:
        return type(series)(self.of_block(series), index=series.index, name=series.name)

    def of_block(self, block: Any) -> Any:
        return self.count(block, as_array=True)
