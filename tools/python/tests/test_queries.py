"""Every query against brute force, in each alphabet and layout, on a file and on shards."""

import fnmatch
import gc
import re
from itertools import islice, product

import pytest
from oracle import COUNTS, SYMBOLS, Oracle, assert_same_records, distance

import ambitrie

ANCHORS = [{}, {"prefix": True}, {"suffix": True}, {"exact": True}]


@pytest.fixture(
    scope="module",
    params=list(product(SYMBOLS, ["full", "compact"], [None, 3])),
    ids=str,
)
def cases(request, tmp_path_factory):
    alphabet, layout, shards = request.param
    folder, cases = tmp_path_factory.mktemp("cases"), []
    for seed in range(8):
        oracle = Oracle(alphabet, seed)
        keys, weights, values = oracle.columns()
        path = folder / f"{seed}.ambi"
        ambitrie.build(keys, path, weights=weights, values=values, layout=layout, shards=shards)
        cases.append((ambitrie.open(path, verify=True), oracle))
    return cases


def test_an_index_is_a_sorted_collection_of_its_keys(cases):
    for index, oracle in cases:
        assert index.alphabet == oracle.alphabet
        assert len(index) == len(oracle.keys)
        assert list(index) == [oracle.shown(key) for key in oracle.keys]
        assert all(key in index for key in index)
        assert_same_records(index, oracle)
        for key in oracle.patterns():
            record = (oracle.shown(key), oracle.weights[key], oracle.values(key), None)
            assert (oracle.given(key) in index) == (key in oracle.keys)
            assert index.get(oracle.given(key)) == (record if key in oracle.keys else None)


def test_counts(cases):
    for index, oracle in cases:
        patterns = oracle.patterns()
        given = [oracle.given(pattern) for pattern in patterns]
        for by in COUNTS:
            for anchor in ANCHORS:
                expected = [oracle.count(pattern, by, **anchor) for pattern in patterns]
                assert [index.count(pattern, by=by, **anchor) for pattern in given] == expected
                assert index.count_many(iter(given), by=by, **anchor) == expected


def test_searches_and_locations(cases):
    for index, oracle in cases:
        for pattern in oracle.patterns():
            given, other = oracle.given(pattern), oracle.string(2)
            for anchor in ANCHORS:
                expected = [oracle.shown(key) for key in oracle.holders(pattern, **anchor)]
                assert list(index.search(given, **anchor)) == expected
                some = list(index.search(given, limit=2, **anchor))
                assert some == [key for key in expected if key in some]
                assert len(some) == min(2, len(expected))
            both = [oracle.shown(k) for k in oracle.holders(pattern) if k in oracle.holders(other)]
            assert list(index.search(given, oracle.given(other))) == both
            matches = [(offset, oracle.shown(key)) for key, offset in oracle.matches(pattern)]
            assert list(index.locate(given)) == matches


def test_nodes_are_numbered_in_preorder_of_one_trie(cases):
    for index, oracle in cases:
        trie = sorted({key[:end] for key in oracle.keys for end in range(len(key) + 1)})
        for pattern in oracle.patterns():
            if index.shards > 1:
                with pytest.raises(ValueError, match="each shard"):
                    index.locate_nodes(oracle.given(pattern))
                continue
            ends = {key[: offset + len(pattern)] for key, offset in oracle.matches(pattern)}
            expected = [(trie.index(end), oracle.shown(end)) for end in sorted(ends)]
            assert sorted(index.locate_nodes(oracle.given(pattern))) == expected


def test_fuzzy_searches(cases):
    for index, oracle in cases:
        for pattern in oracle.patterns():
            for exact in (False, True):
                found = index.records(oracle.given(pattern), fuzzy=1, exact=exact)
                near = [(oracle.shown(key), distance(pattern, key, exact)) for key in oracle.keys]
                near = [(key, edits) for key, edits in near if edits <= 1]
                assert [(record.key, record.distance) for record in found] == near
                assert index.count(oracle.given(pattern), fuzzy=1, exact=exact) == len(near)


def test_contexts_and_overlaps(cases):
    for index, oracle in cases:
        for pattern in oracle.patterns():
            side, by = oracle.random.choice(["left", "right"]), oracle.random.choice(COUNTS)
            expected = oracle.context(pattern, side, by)
            assert index.context(oracle.given(pattern), side, by=by) == expected
            assert index.context(oracle.given(pattern), side, by=by, limit=1) == expected[:1]
        for least in (0, 1, 3):
            text = (*oracle.string(9), *SYMBOLS[oracle.alphabet], *oracle.string(9))
            found = index.overlaps(oracle.given(text), min_length=least)
            assert found == oracle.overlaps(text, least)


def test_keys_in_a_text(cases):
    for index, oracle in cases:
        for _ in range(6):
            text = (*oracle.string(9), *SYMBOLS[oracle.alphabet], *oracle.string(9))
            starts = [(at, key) for at in range(len(text)) for key in oracle.keys]
            found = [(at, key) for at, key in starts if text[at : at + len(key)] == key]
            prefixes = [oracle.shown(key) for at, key in found if at == 0]
            assert index.prefixes_of(oracle.given(text)) == prefixes
            every = [(at, oracle.shown(key)) for at, key in found if key]
            assert index.scan(oracle.given(text)) == every
            longest, end = [], 0
            for at, key in dict(found).items():
                if key and at >= end:
                    longest.append((at, oracle.shown(key)))
                    end = at + len(key)
            assert index.scan(oracle.given(text), longest=True) == longest


def test_a_scan_for_words_in_any_case_across_the_parts_of_a_long_text():
    index = ambitrie.build(["Żółw", "ół"], "words.ambi")
    found = index.scan("żÓŁW żółwie " * 20_000, whole_words=True, ignore_case=True)
    assert found == [(12 * at, "Żółw") for at in range(20_000)]
    assert index.scan("") == []
    with pytest.raises(ValueError, match="no case"):
        ambitrie.build([[1]], "ints.ambi").scan([1], ignore_case=True)


def test_a_random_walk_of_a_cursor(cases):
    for index, oracle in cases:
        cursor, pattern = index.cursor(), ()
        for _ in range(80):
            more = oracle.string(2)
            moved, tried = oracle.random.choice(
                [
                    (cursor.extend_left(oracle.given(more)), more + pattern),
                    (cursor.extend_right(oracle.given(more)), pattern + more),
                    (cursor.drop_left(), pattern[1:] if pattern else None),
                    (cursor.drop_right(), pattern[:-1] if pattern else None),
                ]
            )
            assert bool(moved) == (tried is not None and bool(oracle.matches(tried)))
            if moved:
                cursor, pattern = moved, tried
            assert (cursor.pattern, len(cursor)) == (oracle.shown(pattern), len(pattern))
            assert [cursor.count(by=by) for by in COUNTS] == [
                oracle.count(pattern, by) for by in COUNTS
            ]
            assert list(cursor.keys()) == [oracle.shown(key) for key in oracle.holders(pattern)]
            for symbol, count in cursor.context("right"):
                assert cursor.extend_right(symbol).count() == count


def test_a_cursor_keeps_an_empty_token_at_its_end():
    index = ambitrie.build(["a//b", "b"], "paths.ambi", delimiter="/")
    assert list(index.find("a//b").drop_left().keys()) == ["a//b"]


def test_expressions_on_integers_read_the_printed_key():
    index = ambitrie.build([[1, 20], [3]], "ints.ambi")
    assert list(index.search(r"2\d$", regex=True)) == [(1, 20)]


@pytest.mark.parametrize(
    ("pattern", "flags", "matches"),
    [
        ("a", {}, lambda key: "a" in key),
        ("a", {"suffix": True}, lambda key: key.endswith("a")),
        ("ABC", {"ignore_case": True}, lambda key: "abc" in key),
        ("a*[0-3]?f", {"glob": True}, lambda key: fnmatch.fnmatchcase(key, "a*[0-3]?f")),
        (r"[a-f]{9}|^\d+$", {"regex": True}, re.compile(r"[a-f]{9}|^\d+$").search),
    ],
)
def test_searches_of_many_batches(large, many_keys, pattern, flags, matches):
    expected = sorted(filter(matches, many_keys))
    assert expected
    assert list(large.search(pattern, **flags)) == expected
    assert large.count(pattern, **flags) == len(expected)
    assert large.count_many([pattern], **flags) == [len(expected)]


@pytest.mark.parametrize("size", [0, 2**15 - 1, 2**15, 2**15 + 1, 70_000])
def test_count_many_across_its_batches(words, size):
    patterns = ["an", b"nk", "x", "\udcff", "a" * 50, bytearray(b"ana"), ""] * 10_000
    assert words.count_many(patterns[:size]) == ([4, 1, 0, 0, 0, 2, 4] * 10_000)[:size]


def test_count_many_keeps_apart_counts_with_equal_low_bits():
    weights = [number << 20 for number in range(9)] + [2**62]
    index = ambitrie.build(list("0123456789"), "digits.ambi", weights=weights)
    assert index.count_many(list("0123456789") * 2, by="weight") == weights * 2


def test_count_many_reads_each_pattern_before_the_next():
    def windows():
        window = [1]
        yield window
        window[0] = 2
        yield window

    assert ambitrie.build([[1]], "ints.ambi").count_many(windows()) == [1, 0]


def test_overlaps_across_the_parts_of_a_long_text():
    index = ambitrie.build(["語語語"], "words.ambi")
    assert index.overlaps("語語語." * 20_000) == [(4 * at, "語語語") for at in range(20_000)]


def test_results_and_cursors_outlive_their_index(large, many_keys):
    index = ambitrie.open(large.path)
    keys, cursor = iter(index), index.find(many_keys[0])
    first = list(islice(keys, 3))
    del index
    gc.collect()
    assert first + list(keys) == sorted(many_keys)
    assert list(keys) == []
    assert list(cursor.keys()) == many_keys[:1]


def test_top_gives_the_nearest_and_then_the_heaviest(tmp_path):
    words = {"field": 5, "fiend": 70, "shield": 40, "yield": 40}
    for shards in (None, 2):
        path = tmp_path / f"{shards}.ambi"
        ambitrie.build(list(words), path, weights=list(words.values()), shards=shards)
        index = ambitrie.open(path)
        assert list(index.search("iel", top=2)) == ["shield", "yield"]
        best = index.records("field", exact=True, fuzzy=2, top=3)
        assert [(it.key, it.distance) for it in best] == [("field", 0), ("fiend", 1), ("yield", 1)]
        with pytest.raises(ValueError, match="limit or top"):
            index.search("iel", top=2, limit=2)
