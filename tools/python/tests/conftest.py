import random

import dask
import pytest
from distributed import Client, LocalCluster

import ambitrie

pytest.register_assert_rewrite("oracle")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def words():
    return ambitrie.build(["banana", "banana", "band", "bank", "cabana"], "words.ambi")


@pytest.fixture(scope="session")
def many_keys():
    """So many that the bindings take their ways for long work."""
    source = random.Random(1)
    return [f"{source.getrandbits(96):024x}" for _ in range(40_000)]


@pytest.fixture(scope="session")
def large(many_keys, tmp_path_factory):
    return ambitrie.build(many_keys, tmp_path_factory.mktemp("large") / "large.ambi")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """A cluster of two worker processes, on loopback."""
    with (
        # Otherwise the cluster gives up on a worker that is slow to start again.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path_factory.mktemp("workers"),
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client
