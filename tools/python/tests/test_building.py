"""What `build` and `build_from_files` take."""

import bz2
import gzip
import io
import json
import lzma
import os
from pathlib import Path

import numpy
import pytest

import ambitrie


@pytest.mark.parametrize(
    ("keys", "options", "alphabet", "expected"),
    [
        ([], {}, "chars", []),
        (["", "b", b"a"], {}, "chars", ["", "a", "b"]),
        ([b"\xff", bytearray(b"a")], {}, "bytes", [b"a", b"\xff"]),
        ([b"caf\xe9", "\udcff"], {"alphabet": "chars"}, "chars", ["caf\udce9", "\udcff"]),
        ([[], ["to", b"be"]], {}, "tokens", ["", "to be"]),
        (["to  be"], {"alphabet": "tokens"}, "tokens", ["to be"]),
        ([("New York", "", "is")], {"delimiter": "|"}, "tokens", ["New York||is"]),
        (["/usr/lib"], {"delimiter": "/"}, "tokens", ["/usr/lib"]),
        ([(), iter([10, 2]), range(2)], {}, "ints", [(), (0, 1), (10, 2)]),
        (["7,8"], {"alphabet": "ints", "delimiter": ","}, "ints", [(7, 8)]),
        (numpy.array([[3, 4], [1, 2]], dtype="uint16"), {}, "ints", [(1, 2), (3, 4)]),
        (numpy.array(["b", "a"]), {}, "chars", ["a", "b"]),
        (["acgt"], {"uppercase": True}, "chars", ["ACGT"]),
        (["e\u0301", "é"], {"normalize": "nfc"}, "chars", ["é"]),
        (["ﬁ"], {"normalize": "nfkc"}, "chars", ["fi"]),
    ],
)
def test_kinds_of_keys(keys, options, alphabet, expected):
    index = ambitrie.build((key for key in keys), "keys.ambi", **options)
    assert (index.alphabet, index.delimiter) == (alphabet, options.get("delimiter"))
    assert list(index) == expected
    assert all(key in index for key in expected)


def test_weights_and_values_stay_in_step_across_batches():
    numbers = range(70_000)
    values = (f"v{number}" if number % 3 else None for number in numbers)
    index = ambitrie.build(map(str, numbers), "n.ambi", weights=numbers, values=values, threads=1)
    expected = [(str(n), n, (f"v{n}",) if n % 3 else (), None) for n in numbers]
    assert list(index.records()) == sorted(expected)


def test_shards_and_a_file_replace_each_other(many_keys):
    keys = many_keys[:2000]
    for options, shards in [({"shards": 4}, 4), ({}, 1), ({"memory": "64M"}, 1)]:
        index = ambitrie.build(keys, Path("keys.ambi"), **options)
        assert (index.shards, index.path.is_dir()) == (shards, bool(options))
        assert list(index) == sorted(keys)
        assert os.listdir() == ["keys.ambi"]


FORMATS = [
    ("a.txt", b"b\r\n\na\nb", {}, [("a", 1, ()), ("b", 2, ())]),
    ("a", b"x\ny\0z\0", {"format": "nul"}, [("x\ny", 1, ()), ("z", 1, ())]),
    ("a.csv", b'n,2024\n3,"a,b"\n', {"key": "2024", "weight": "n"}, [("a,b", 3, ())]),
    (
        "a",
        b'"x|y\n',
        {"key": 1, "value": 2, "separator": "|", "quotes": False},
        [('"x', 1, ("y",))],
    ),
    ("a.fa", b">r1 x\nac\ngt\n", {}, [("ACGT", 1, ("r1",))]),
    ("a.fq.gz", gzip.compress(b"@r1\nAC\n+\nII\n"), {}, [("AC", 1, ("r1",))]),
    ("a.fa.xz", lzma.compress(b">r1\n") + lzma.compress(b"ac\n"), {}, [("AC", 1, ("r1",))]),
    ("a.bz2", bz2.compress(b"a\n") + bz2.compress(b"a\n"), {}, [("a", 2, ())]),
    ("a", b"    12 fig\n", {"key": 2, "weight": 1, "separator": "blanks"}, [("fig", 12, ())]),
    (
        "a.jsonl",
        json.dumps({"t": "é😀", "n": 2.0, "x": [float("nan"), "\ud83d"], "m": {"id": 7}}).encode(),
        {"key": "t", "weight": "n", "value": "/m/id"},
        [("é😀", 2, ("7",))],
    ),
    ("a.folded", b"main;read 12\n", {}, [("main;read", 12, ())]),
    ("a.xml", b"<a><b/><b/></a>", {"uppercase": True}, [("A", 1, ()), ("A/B", 2, ())]),
    ("a.json", b'{"a": [1, 2]}', {}, [("a", 1, ()), ("a/[]", 2, ())]),
    ("a.edges", b"2\t1\tb\n1\t\ta\n", {}, [("a", 1, ("1",)), ("a/b", 1, ("2",))]),
    ("a", b"caf\xe9\n", {"encoding": "windows-1252"}, [("café", 1, ())]),
    ("a", b"1 2\n", {"alphabet": "ints"}, [((1, 2), 1, ())]),
]


@pytest.mark.parametrize("shards", [None, 2])
@pytest.mark.parametrize(
    ("name", "content", "options", "expected"), FORMATS, ids=range(len(FORMATS))
)
def test_each_format_from_a_path_and_from_a_file(name, content, options, expected, shards):
    Path(name).write_bytes(content)
    with open(name, "rb") as file:
        for source in (name, [Path(name)], file):
            index = ambitrie.build_from_files(source, "out.ambi", shards=shards, **options)
            assert [record[:3] for record in index.records()] == expected


def test_inputs_join_and_each_kind_of_warning_comes_once(many_keys):
    Path("a.txt").write_text("\n".join(many_keys))
    inputs = ["a.txt", io.BytesIO(b"\xff\n"), io.BytesIO(b"\xfe\n")]
    with pytest.warns(ambitrie.InputWarning, match="line 1: .*UTF-8") as caught:
        index = ambitrie.build_from_files(inputs, "out.ambi")
    assert [warning.filename for warning in caught] == [__file__]
    assert list(index) == [*sorted(many_keys), "\udcfe", "\udcff"]


def test_skipped_rows_are_logged(caplog):
    with caplog.at_level("INFO", logger="ambitrie"):
        ambitrie.build_from_files(io.BytesIO(b"Title\nword,n\na,1\n,2\n"), "out.ambi", key="word")
    assert caplog.messages == ["<file>: skipped rows: 1 above the header, 1 without a key"]


def test_an_empty_input_warns():
    with pytest.warns(ambitrie.InputWarning, match="no records"):
        assert len(ambitrie.build_from_files(io.BytesIO(), "out.ambi")) == 0


@pytest.mark.parametrize("options", [{}, {"shards": 2}, {"memory": 32 << 20}], ids=str)
def test_each_way_to_build_takes_a_layout(options):
    assert ambitrie.build(["band", "bank"], "plain", **options).layout == "full"
    text = io.BytesIO(b"band\nbank\n")
    for index in [
        ambitrie.build(["band", "bank"], "keys", layout="compact", **options),
        ambitrie.build_from_files(text, "files", layout="compact", **options),
    ]:
        index.verify(deep=True)
        assert (index.layout, list(index.search("nk"))) == ("compact", ["bank"])
    with pytest.raises(ValueError, match="layout must be 'full' or 'compact', not 'small'"):
        ambitrie.build(["band"], "bad", layout="small", **options)
    assert sorted(os.listdir()) == ["files", "keys", "plain"]
