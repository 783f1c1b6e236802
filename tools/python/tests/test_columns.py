"""`count_many` on the arrays of NumPy, pandas and Arrow, against brute force."""

import subprocess
import sys
from itertools import cycle, islice

import numpy
import pandas
import pyarrow
import pytest

import ambitrie
from ambitrie import _columns

KEYS = ["banana", "band", "żółw", "a\0b", "😀語", "a string longer than a view holds"]
PATTERNS = ["an", "", "ół", "a\0b", "x", "😀", "longer than a view", "b", "nd", "語"]


def expected(patterns):
    return [sum(pattern in key for key in KEYS) for pattern in patterns]


@pytest.fixture
def index():
    return ambitrie.build(KEYS, "keys.ambi")


def encoded(patterns):
    return [pattern.encode() for pattern in patterns]


def chunked(patterns):
    return pyarrow.chunked_array([patterns[:3], [], patterns[3:]], pyarrow.string())


PACKED = {
    "U": numpy.array,
    "U, big-endian": lambda it: numpy.array(it, dtype=">U30"),
    "U, strided": lambda it: numpy.repeat(it[::-1], 2)[::-2],
    "S": lambda it: numpy.array(encoded(it)),
    **{
        name: lambda it, name=name: pyarrow.array(it, getattr(pyarrow, name)())
        for kind in ("string", "binary")
        for name in (kind, f"large_{kind}", f"{kind}_view")
    },
    "chunks": chunked,
    "dictionary": lambda it: pyarrow.array(it).dictionary_encode(),
    "dictionary of views": lambda it: pyarrow.DictionaryArray.from_arrays(
        list(range(len(it))), pyarrow.array(it, pyarrow.string_view())
    ),
    "Series": lambda it: pandas.Series(it, dtype="string[pyarrow]"),
    "Series of chunks": lambda it: pandas.Series(pandas.arrays.ArrowExtensionArray(chunked(it))),
    "Index": lambda it: pandas.Index(it, dtype="string[pyarrow]"),
    "categories": lambda it: pandas.Series(it, dtype="string[pyarrow]").astype("category"),
}
OF_OBJECTS = {
    "object": lambda it: numpy.array(it, dtype=object),
    "StringDType": lambda it: numpy.array(it, dtype="T"),
    "Series of objects": lambda it: pandas.Series(it, dtype=object),
    "Series of Python strings": lambda it: pandas.Series(it, dtype="string[python]"),
}
COLUMNS = PACKED | OF_OBJECTS


@pytest.mark.parametrize("kind", COLUMNS)
def test_each_kind_of_column_whole_and_in_slices(index, kind, monkeypatch):
    monkeypatch.setattr(_columns, "BLOCK_ROWS", 4)
    column = COLUMNS[kind](PATTERNS)
    for rows in (slice(None), slice(1, 8), slice(1, 2), slice(9, None), slice(4, 4)):
        assert index.count_many(column[rows]) == expected(PATTERNS[rows])
    starts = [sum(key.startswith(pattern) for key in KEYS) for pattern in PATTERNS]
    assert index.count_many(column, prefix=True) == starts
    codings = {block.coding for block in _columns.blocks(column, takes_ints=False)}
    assert ("objects" in codings) == (kind in OF_OBJECTS)


@pytest.mark.parametrize("threads", [1, 3, None])
@pytest.mark.parametrize("make", [list, numpy.array, chunked])
def test_many_batches_as_an_array(make, threads):
    index = ambitrie.build(KEYS, "keys.ambi", shards=3)
    patterns = list(islice(cycle(PATTERNS), 70_001))
    counts = index.count_many(make(patterns), as_array=True, threads=threads)
    assert (counts.dtype, counts.flags.writeable) == ("uint64", True)
    assert counts.tolist() == expected(patterns)
    ends = index.count_many(make(patterns[:500]), suffix=True, threads=threads)
    assert ends == [sum(key.endswith(pattern) for key in KEYS) for pattern in patterns[:500]]
    assert index.count_many([], as_array=True).shape == (0,)


def test_bytes_are_read_as_their_array_gives_them():
    index = ambitrie.build([b"a\0", b"a\xff", b"ab"], "keys.ambi")
    assert index.count_many(numpy.array([b"a\0", b"\xff"])) == [3, 1]
    assert index.count_many(pyarrow.array([b"a\0", b"\0\0"], pyarrow.binary(2))) == [1, 0]
    assert index.count_many(numpy.array(["\udcff", "ÿ"])) == [1, 0]
    with pytest.raises(ValueError, match=r"pattern 2 \(index 1\): U\+D800 is no character"):
        index.count_many(numpy.array(["a", "\ud800"]))


def test_integers():
    index = ambitrie.build([[1, 2, 3], [2, 3, 2**64 - 1]], "keys.ambi", delimiter=",")
    rows = numpy.array([[2, 3], [1, 2], [3, 1]], dtype=">i2")
    for column in (rows, numpy.asfortranarray(rows), pyarrow.array(rows.tolist())):
        assert index.count_many(column) == [2, 1, 0]
    assert index.count_many(rows[:, :0]) == [2, 2, 2]
    assert index.count_many(pandas.Series([2**64 - 1, 3, 7], dtype="uint64")) == [1, 2, 0]
    assert index.count_many(numpy.array(["2,3", "1"])) == [2, 1]
    with pytest.raises(OverflowError, match=r"pattern 2 .*not -1"):
        index.count_many(numpy.array([1, -1]))
    with pytest.raises(ValueError, match=r"pattern 2 .*unsigned 64-bit integer"):
        index.count_many(pyarrow.array(["1", "x"]))


GAPPED = ["a", "b", "c", "d", "e", None, "g"]


@pytest.mark.parametrize(
    "column",
    [
        GAPPED,
        chunked(GAPPED),
        pyarrow.array([None, *GAPPED], pyarrow.string_view())[1:],
        pyarrow.array(GAPPED).dictionary_encode(),
        pyarrow.array(GAPPED).dictionary_encode(null_encoding="encode"),
        *(pandas.Series(GAPPED, dtype=kind) for kind in ("str", "string[python]", "category")),
        numpy.ma.masked_equal(list("abcdefg"), "f"),
    ],
    ids=lambda column: type(column).__name__,
)
def test_a_missing_pattern_is_refused_by_its_number(index, column):
    with pytest.raises(TypeError, match=r"pattern 6 \(index 5\): .*must be str or bytes"):
        index.count_many(column)
    assert index.count_many(column[:5]) == expected(GAPPED[:5])


def test_what_is_no_column_of_patterns(index):
    for table in (pandas.DataFrame({"an": ["a"]}), pyarrow.table({"an": ["a"]})):
        with pytest.raises(TypeError, match="one of its columns"):
            index.count_many(table)
    for column in (numpy.arange(3), numpy.array([["a"]]), pyarrow.array([1.5]), numpy.array("a")):
        with pytest.raises(TypeError):
            index.count_many(column)


def test_none_of_the_three_is_needed(index):
    script = (
        "import sys; sys.modules.update(numpy=None, pandas=None, pyarrow=None); import ambitrie; "
        "index = ambitrie.open('keys.ambi'); print(index.count_many(iter(['an']))); "
        "index.count_many([], as_array=True)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "[3]\n"
    assert "ModuleNotFoundError: import of numpy" in done.stderr


@pytest.mark.parametrize("kind", ["string", "large_string", "string_view"])
def test_the_blocks_of_a_slice_follow_its_own_size(kind):
    rows = pyarrow.array(["x" * 100] * 300_000, getattr(pyarrow, kind)())[5:10_005]
    assert len(list(_columns.blocks(rows, takes_ints=False))) == 1


def test_the_blocks_of_a_dictionary_follow_its_expanded_size():
    rows = pyarrow.DictionaryArray.from_arrays([0] * 10_000, ["x" * 2000])
    sizes = [len(block.items) for block in _columns.blocks(rows, takes_ints=False)]
    assert sum(sizes) == 20_000_000
    assert max(sizes) <= _columns.BLOCK_BYTES
