"""How `multiprocessing` sends an index or a catalog, to a worker or back from one.

A pool waits for ever for a message that fails to load. So a file that it sends always loads,
and raises its error at the first use.
"""

from multiprocessing.reduction import ForkingPickler
from typing import Any

from ambitrie._native import Catalog, Index


def _reduce(opened: Index | Catalog) -> tuple[Any, ...]:
    reopen, arguments = opened.__reduce__()
    return reopen, arguments if opened.path is None else (*arguments, True)


ForkingPickler.register(Index, _reduce)
ForkingPickler.register(Catalog, _reduce)
