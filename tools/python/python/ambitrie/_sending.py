"""How `multiprocessing` sends an index, to a worker or back from one.

A pool waits for ever for a message that fails to load. So an index that it sends always loads,
and raises its error at the first use.
"""

from multiprocessing.reduction import ForkingPickler
from typing import Any

from ambitrie._native import Index


def _reduce(index: Index) -> tuple[Any, ...]:
    reopen, arguments = index.__reduce__()
    return reopen, (*arguments, True)


ForkingPickler.register(Index, _reduce)
