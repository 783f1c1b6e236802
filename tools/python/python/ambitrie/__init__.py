"""A memory-mapped substring index of a set of strings, searchable in both directions.

`catalog` makes records that are looked up by name, for a search box or a join on messy names,
and `open_catalog` maps them.

`build` and `build_from_files` write an index, and `open` maps one. `add`, `remove` and `merge`
change one. `ambitrie.dask` builds and queries on a cluster.

A key or pattern is a str or bytes. In an index of tokens or integers it may also be a
sequence of those. Keys come back as str, but as bytes from an index of bytes and as tuples
of int from one of integers.
"""

from ambitrie import _sending  # noqa: F401
from ambitrie._build import build, build_from_files
from ambitrie._catalog import catalog, catalog_from_files
from ambitrie._change import Removal, add, add_from_files, merge, remove, remove_from_files
from ambitrie._native import VERSION as _VERSION
from ambitrie._native import Catalog, Cursor, Index, open, open_catalog
from ambitrie._types import (
    BadIndexError,
    Hit,
    InputError,
    InputWarning,
    Near,
    Record,
    StaleIndexError,
    Suggestion,
)

__version__ = _VERSION

__all__ = [
    "BadIndexError",
    "Catalog",
    "Cursor",
    "Hit",
    "Index",
    "InputError",
    "InputWarning",
    "Near",
    "Record",
    "Removal",
    "StaleIndexError",
    "Suggestion",
    "add",
    "add_from_files",
    "build",
    "build_from_files",
    "catalog",
    "catalog_from_files",
    "merge",
    "open",
    "open_catalog",
    "remove",
    "remove_from_files",
]
