"""`ambitrie.dask.open`: the shards are split among the workers of a cluster on loopback."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy
import pyarrow
import pytest
from oracle import COUNTS, SYMBOLS, Oracle, distance

import ambitrie
import ambitrie.dask
from ambitrie.dask import _cluster, _crew

pytestmark = pytest.mark.usefixtures("client")


def build(oracle, **options):
    keys, weights, values = oracle.columns()
    options = {"alphabet": oracle.alphabet, "shards": 5, **options}
    return ambitrie.build(keys, "keys.ambi", weights=weights, values=values, **options)


@pytest.mark.parametrize(
    ("alphabet", "options"),
    list(zip(SYMBOLS, [{}, {"shards": 2}, {"layout": "compact"}, {"shards": None}], strict=True)),
    ids=str,
)
def test_answers_agree_with_brute_force(alphabet, options):
    oracle = Oracle(alphabet, seed=3, size=300)
    shards, patterns = build(oracle, **options).shards, oracle.patterns()
    with ambitrie.dask.open("keys.ambi") as index:
        assert (len(index), index.shards, index.alphabet) == (len(oracle.keys), shards, alphabet)
        for by in COUNTS:
            for anchor in ({}, {"prefix": True}, {"suffix": True}):
                counts = index.count_many(map(oracle.given, patterns), by=by, **anchor)
                assert counts == [oracle.count(pattern, by, **anchor) for pattern in patterns]

        pattern = oracle.keys[len(oracle.keys) // 2][:3]
        given, holders = oracle.given(pattern), oracle.holders(pattern)
        assert index.count(given, by="paths") == oracle.count(pattern, "paths")
        assert index.search(given) == list(map(oracle.shown, holders))
        records = [(oracle.shown(key), oracle.weights[key], oracle.values(key)) for key in holders]
        assert [record[:3] for record in index.records(given)] == records

        near = sorted((distance(pattern, k, False), -oracle.weights[k], k) for k in oracle.keys)
        best = [oracle.shown(key) for edits, _, key in near if edits <= 1]
        for top in (0, 7, 1000):
            assert index.search(given, fuzzy=1, top=top) == best[:top]


def test_flags_and_limits_give_what_one_process_does():
    local = build(Oracle("chars", seed=1, size=500))
    a, b = (symbol for symbol, _ in local.context("", "right", limit=2))
    with ambitrie.dask.open(local.path) as index:
        for arguments in [
            *({"limit": limit} for limit in (0, 1, 40, 250, 10**6)),
            {"top": 30},
            {"top": 30, "mismatches": 1, "suffix": True},
            {"ignore_case": True, "regex": True},
        ]:
            assert index.records(a, **arguments) == list(local.records(a, **arguments))
        found = index.search(any_of=iter([a + a, a + b]), none_of={b + b: 0}.keys())
        assert found == [
            key for key in local if (a + a in key or a + b in key) and b + b not in key
        ]


def test_patterns_go_in_blocks(words, monkeypatch):
    monkeypatch.setattr(_cluster, "BLOCK_ROWS", 2)
    ambitrie.build(words, "keys.ambi", shards=4)
    with ambitrie.dask.open("keys.ambi") as index:
        for make in (iter, numpy.array, pyarrow.array):
            counts = index.count_many(make(["an", "nk", "x"]), as_array=True, threads=2)
            assert (counts.dtype, counts.tolist()) == ("uint64", [4, 1, 0])
        assert index.count_many([]) == []
        with pytest.raises(TypeError, match=r"pattern 4 \(index 3\)"):
            index.count_many(["a", "b", "c", None])


def test_mistakes_are_named(words):
    with pytest.raises(FileNotFoundError):
        ambitrie.dask.open("missing")
    with ambitrie.dask.open(words.path) as index:
        with pytest.raises(ValueError, match="by must be"):
            index.count_many([], by="lines")
        with pytest.raises(ValueError, match="limit or top"):
            index.search("a", limit=1, top=1)
        with pytest.raises(TypeError, match="iterable of patterns"):
            index.search(any_of="an")
        assert index.count("an") == 4
    with pytest.raises(ValueError, match="the index is closed"):
        index.count("an")
    with pytest.warns(RuntimeWarning, match="memory_limit=0"):
        _cluster._check_limits(words.path, {"a": 1 << 30, "b": 100})


def wait_until(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    raise AssertionError("it never came")


@pytest.mark.skipif(sys.platform != "linux", reason="looks for maps in /proc")
def test_each_worker_maps_only_its_share_until_the_index_is_closed(client, many_keys):
    with ambitrie.build(many_keys[:2000], "keys.ambi", shards=6) as local:
        folder = str(local.path)

    def mapped():
        lines = Path("/proc/self/maps").read_text().splitlines()
        return sorted(line.split()[-1] for line in lines if folder in line)

    shards = sorted(map(str, Path(folder).glob("*.ambi")))
    patterns = [f"{number:02x}" for number in range(24)]
    with ambitrie.dask.open(folder) as index, ThreadPoolExecutor(6) as pool:
        counts = list(pool.map(index.count, patterns))
        assert counts == [sum(pattern in key for key in many_keys[:2000]) for pattern in patterns]
        assert index.count("", by="paths") > len(index)
        assert (mapped(), sorted(client.run(mapped).values())) == ([], [shards[:3], shards[3:]])
    wait_until(lambda: not any(client.run(mapped).values()))


def fatal(note):
    """The pattern "an", which ends the first worker to unpickle it."""

    class Fatal:
        def __reduce__(self):
            script = "import os\ntry: os.mkdir(note)\nexcept OSError: pass\nelse: os._exit(1)"
            return eval, ("exec(script) or 'an'", {"script": script, "note": str(note)})

    return Fatal()


def test_a_worker_dies_in_a_query_and_again_once_the_index_is_replaced(client, tmp_path):
    keys = ["banana", "band", "bank", "cabana", "canal", "pan"]
    ambitrie.build(keys, "keys.ambi", shards=5)
    paths = len({key[: at + 2] for key in keys for at in range(6) if key[at:].startswith("an")})
    before = set(client.nthreads())
    with ambitrie.dask.open("keys.ambi") as index:
        assert index.count(fatal(tmp_path / "first"), by="paths") == paths
        client.wait_for_workers(2, timeout=120)
        assert len(before - set(client.nthreads())) == 1
        assert (index.count("an", by="paths"), index.search("an")) == (paths, keys)
        assert sorted(map(len, index._crew._shares.values())) == [2, 3]

        ambitrie.build([key + "x" for key in keys], "keys.ambi", shards=5)
        assert index.search("an") == keys
        with pytest.raises(ambitrie.StaleIndexError, match="the index was replaced"):
            index.search(fatal(tmp_path / "second"))
    client.wait_for_workers(2, timeout=120)
    with ambitrie.dask.open("keys.ambi") as index:
        assert index.count("x") == len(keys)


def test_parts_that_were_cancelled_are_made_again(client, words):
    with ambitrie.dask.open(words.path) as index:
        client.cancel([part.future for part in index._crew._parts.values()])
        assert index.count("an") == 4


def test_few_shards_move_when_workers_come_and_go():
    shares = {}
    for workers in ["a", "abc", "abcd", "acd", "acde", "fg", "abcdefghijklmn", "n"]:
        held, shares = shares, _crew.deal(12, workers, shares)
        runs = _crew.places(shares)
        assert [shard for run in runs for shard in range(run.start, run.stop)] == list(range(12))
        sizes = [len(shares[worker]) for worker in workers]
        assert max(sizes) - min(sizes) <= 1
        for worker in workers:
            old, new = set(held.get(worker, [])), set(shares[worker])
            assert old <= new or new <= old
