"""Builds and queries an index on a Dask cluster. Needs the extra `ambitrie[dask]`.

`build` writes shards. `count_many` splits the patterns among the workers, and `open` splits the
shards, for an index that one machine cannot hold. The client and every worker must see the
index's folder under the same absolute path.
"""

try:
    import dask.bag  # noqa: F401
except ModuleNotFoundError as error:
    message = "ambitrie.dask needs Dask; install the extra ambitrie[dask]"
    raise ModuleNotFoundError(message, name=error.name) from error

from ambitrie.dask._build import build
from ambitrie.dask._cluster import ClusterIndex, open
from ambitrie.dask._count import count_many

__all__ = ["ClusterIndex", "build", "count_many", "open"]
