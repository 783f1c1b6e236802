"""Closing an index, and pickling it or its cursors."""

import multiprocessing
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from operator import methodcaller
from pathlib import Path

import pytest
from oracle import COUNTS, SYMBOLS, Oracle

import ambitrie

needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="looks for maps in /proc")


def maps(index):
    return Path("/proc/self/maps").read_text().count(str(index.path))


def test_a_closed_index_refuses_every_query(words):
    with words as index:
        assert (index is words, index.closed) == (True, False)
    words.close()
    assert (words.closed, repr(words)) == (True, f"<ambitrie.Index {str(words.path)!r}, closed>")
    with_pattern = "count search records get locate hits locate_nodes find overlaps scan"
    queries = [
        *(methodcaller(name, "an") for name in [*with_pattern.split(), "prefixes_of"]),
        *map(methodcaller, ["cursor", "verify", "__enter__", "__len__", "__iter__"]),
        methodcaller("count_many", []),
        methodcaller("context", "an", "left"),
        lambda index: "band" in index,
        lambda index: index.shards,
    ]
    for query in queries:
        with pytest.raises(ValueError, match=r"words\.ambi: the index is closed"):
            query(words)
    assert len(pickle.loads(pickle.dumps(words))) == 4


def test_with_passes_an_exception_on(words):
    with pytest.raises(ZeroDivisionError), words:
        raise ZeroDivisionError
    assert words.closed


@needs_proc
def test_the_map_goes_with_the_last_cursor_or_unfinished_iterator(words):
    cursor, keys = words.find("an"), words.search("ban")
    words.close()
    assert list(cursor.extend_right("k").keys()) == ["bank"]
    del cursor
    assert maps(words) == 1
    assert list(keys) == ["banana", "band", "bank", "cabana"]
    assert maps(words) == 0


def test_a_call_under_way_outlives_close(words):
    started, closed = threading.Event(), threading.Event()

    def patterns():
        yield from ["an"] * 40_000
        started.set()
        closed.wait(60)
        yield "nk"

    with ThreadPoolExecutor(1) as pool:
        counts = pool.submit(words.count_many, patterns())
        started.wait(60)
        words.close()
        closed.set()
    assert counts.result() == [4] * 40_000 + [1]


@pytest.mark.parametrize("options", [{}, {"shards": 3, "layout": "compact"}], ids=str)
@pytest.mark.parametrize("alphabet", SYMBOLS)
def test_cursors_pickle(alphabet, options):
    oracle = Oracle(alphabet, seed=2, size=60)
    keys, weights, _ = oracle.columns()
    index = ambitrie.build(keys, "keys.ambi", weights=weights, alphabet=alphabet, **options)
    patterns = list(filter(oracle.matches, oracle.patterns()))
    cursors = pickle.loads(pickle.dumps([index.find(oracle.given(it)) for it in patterns]))
    for pattern, cursor in zip(patterns, cursors, strict=True):
        assert cursor.pattern == oracle.shown(pattern)
        assert [cursor.count(by=by) for by in COUNTS] == [
            oracle.count(pattern, by) for by in COUNTS
        ]
        assert cursor.context("left") == oracle.context(pattern, "left", "keys")


@pytest.mark.parametrize(
    ("keys", "options", "cursor_of"),
    [
        (["a//b", "c"], {"delimiter": "/"}, lambda it: it.find("a//b").drop_left().drop_right()),
        ([b"a\xff", "b"], {"alphabet": "chars"}, lambda it: it.find(b"\xff")),
        (["q\u0301", "é"], {"normalize": "nfc"}, lambda it: it.find("q\u0301").drop_left()),
    ],
)
def test_a_cursor_keeps_a_symbol_that_is_awkward_as_text(keys, options, cursor_of):
    cursor = pickle.loads(pickle.dumps(cursor_of(ambitrie.build(keys, "keys.ambi", **options))))
    assert (len(cursor), cursor.count()) == (1, 1)


@needs_proc
def test_the_cursors_of_one_pickle_share_a_map(words):
    pickled = pickle.dumps([words.find("an") for _ in range(100)])
    words.close()
    cursors = pickle.loads(pickled)
    assert (len(cursors), maps(words)) == (100, 1)
    ambitrie.build(["other"], words.path)
    with pytest.raises(ambitrie.StaleIndexError):
        pickle.loads(pickled)


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_a_pool_reports_a_stale_index_and_goes_on(words, method):
    cursor, pickled = words.find("an"), pickle.dumps(words)
    fresh = ambitrie.build(["other"], words.path)
    with multiprocessing.get_context(method).Pool(1, initializer=id, initargs=[words]) as pool:

        def call(function, *arguments):
            return pool.apply_async(function, arguments).get(timeout=60)

        for task in ([words.count, "an"], [len, words], [cursor.count]):
            with pytest.raises(ambitrie.StaleIndexError, match="the index was replaced"):
                call(*task)
        # This loads in the worker, and again on its way back.
        returned = call(pickle.loads, pickled)
        with pytest.raises(ambitrie.StaleIndexError):
            assert "band" in returned
        assert call(fresh.count, "the") == 1
        fresh.path.unlink()
        with pytest.raises(FileNotFoundError) as caught:
            call(fresh.count, "the")
        assert caught.value.filename == str(fresh.path)
