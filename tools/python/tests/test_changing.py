"""`add`, `remove` and `merge`, against a fresh build of the same records."""

import io
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from oracle import SYMBOLS, Oracle

import ambitrie


def build(oracle, records, path, **options):
    return ambitrie.build(
        path=path, alphabet=oracle.alphabet, **columns(oracle, records), **options
    )


def columns(oracle, records):
    keys, weights, values = zip(*records, strict=True)
    return {"keys": map(oracle.given, keys), "weights": weights, "values": values}


def assert_same(index, fresh):
    index.verify(deep=True)
    assert (index.layout, list(index.records())) == (fresh.layout, list(fresh.records()))
    assert index.path.is_dir() == fresh.path.is_dir()
    if index.path.is_file():
        assert index.path.read_bytes() == fresh.path.read_bytes()


@pytest.mark.parametrize("options", [{}, {"layout": "compact"}, {"shards": 3}], ids=str)
@pytest.mark.parametrize("alphabet", SYMBOLS)
def test_each_change_gives_what_a_build_does(alphabet, options):
    oracle = Oracle(alphabet, seed=4, size=120)
    early, late = oracle.records[:70], oracle.records[70:]
    old = build(oracle, early, "index", **options)
    before, fresh = list(old.records()), build(oracle, oracle.records, "fresh", **options)

    others = [old, Path(build(oracle, late, "late").path)]
    assert_same(ambitrie.merge(iter(others), "merged", shards=options.get("shards")), fresh)
    assert_same(ambitrie.add(old, **columns(oracle, late), memory="64M", threads=1), fresh)

    unwanted, absent = oracle.keys[::3], tuple(SYMBOLS[alphabet]) * 3
    index, missing = ambitrie.remove("index", map(oracle.given, [*unwanted, absent, absent]))
    kept = [record for record in oracle.records if record[0] not in unwanted]
    assert_same(index, build(oracle, kept, "fresh", **options))
    assert (missing, list(old.records())) == (1, before)
    assert sorted(os.listdir()) == ["fresh", "index", "late", "merged"]


def test_files_are_read_as_a_build_reads_them(words):
    Path("more.csv").write_text("word,uses,id\nband,5,x\ncanal,2,y\n")
    index = ambitrie.add_from_files(words, "more.csv", key="word", weight="uses", value="id")
    assert [index.get(key)[1:3] for key in ("band", "canal")] == [(6, ("x",)), (2, ("y",))]

    inputs = [io.BytesIO(b"banana\nbank\n"), io.BytesIO(b"\xff\n")]
    with pytest.warns(ambitrie.InputWarning, match="UTF-8") as doubts:
        removal = ambitrie.remove_from_files(words.path, inputs)
    assert (list(removal.opened), removal.missing) == (["band", "cabana", "canal"], 1)
    with pytest.warns(ambitrie.InputWarning, match="stays as it is") as empty:
        assert len(ambitrie.add_from_files(words, io.BytesIO())) == 3
    assert [warning.filename for warning in (*doubts, *empty)] == [__file__] * 2


def test_merging_one_index_converts_it(words):
    file = words.path.read_bytes()
    for options, shards in [({"layout": "compact", "shards": 2}, 2), ({"memory": "32M"}, 1)]:
        index = ambitrie.merge(words, words.path, **options)
        assert (index.layout, index.shards, index.path.is_dir()) == ("compact", shards, True)
    assert ambitrie.merge("words.ambi", "words.ambi", layout="full").path.read_bytes() == file


def test_updates_from_several_threads_all_take_effect(words):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda key: ambitrie.add(words, [key]), "wxyz"))
    assert list(ambitrie.open(words.path)) == [*words, *"wxyz"]


@pytest.mark.parametrize(
    ("change", "kind", "message"),
    [
        (lambda it: ambitrie.add(it, ["a", 1]), TypeError, r"record 2 \(index 1\)"),
        (lambda it: ambitrie.add(it, "more.txt"), TypeError, r"not str; add_from_files\(\)"),
        (lambda it: ambitrie.remove(it, "band"), TypeError, r"not str; remove_from_files\(\)"),
        (lambda it: ambitrie.add(["a"], it), TypeError, "a path or an Index, not list"),
        (lambda it: ambitrie.add("missing", ["a"]), FileNotFoundError, "missing"),
        (lambda it: ambitrie.add(it, ["a"], memory=1000), ValueError, "in bytes"),
        (lambda it: ambitrie.add(it, ["a" * 2**23], memory="32M"), MemoryError, "32 MiB"),
        (lambda it: ambitrie.add_from_files(it, it.path), ValueError, "also an input"),
        (
            lambda it: ambitrie.add_from_files(it, io.BytesIO(b"<a/>"), format="xml"),
            ValueError,
            "xml|XML",
        ),
        (lambda it: ambitrie.merge([it, "ints"], it.path), ValueError, "cannot merge.*alphabet"),
        (lambda it: ambitrie.merge([], it.path), ValueError, "no index"),
        (lambda it: ambitrie.merge(it, it.path, layout="small"), ValueError, "layout must be"),
    ],
)
def test_a_failed_change_leaves_the_old_index(words, change, kind, message):
    ambitrie.build([[1]], "ints")
    before = words.path.read_bytes()
    with pytest.raises(kind, match=message) as caught:
        change(words)
    assert caught.type is kind
    assert (words.path.read_bytes(), sorted(os.listdir())) == (before, ["ints", "words.ambi"])
