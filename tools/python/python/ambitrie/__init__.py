"""A memory-mapped substring index of a set of strings, searchable in both directions.

`build` and `build_from_files` write an index, and `open` maps one. `add`, `remove` and `merge`
change one. `ambitrie.dask` builds and queries on a cluster.

A key or pattern is a str or bytes. In an index of tokens or integers it may also be a
sequence of those. Keys come back as str, but as bytes from an index of bytes and as tuples
of int from one of integers.
"""

from ambitrie import _sending  # noqa: F401
from ambitrie._build import build, build_from_files
from ambitrie._change import Removal, add, add_from_files, merge, remove, remove_from_files
from ambitrie._native import VERSION as _VERSION
from ambitrie._native import Cursor, Index, open
from ambitrie._types import BadIndexError, Hit, InputError, InputWarning, Record, StaleIndexError

__version__ = _VERSION

__all__ = [
    "BadIndexError",
    "Cursor",
    "Hit",
    "Index",
    "InputError",
    "InputWarning",
    "Record",
    "Removal",
    "StaleIndexError",
    "add",
    "add_from_files",
    "build",
    "build_from_files",
    "merge",
    "open",
    "remove",
    "remove_from_files",
]
