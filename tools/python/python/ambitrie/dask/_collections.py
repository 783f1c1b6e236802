"""The kinds of Dask collection that hold keys or patterns."""

from typing import Any

from dask.bag.core import Bag
from dask.base import is_dask_collection


def kind_of(collection: Any) -> str:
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


def whole_rows(array: Any) -> Any:
    return array.rechunk({1: -1}) if array.ndim == 2 else array
