"""Each mistake raises the fitting exception, names its cause, and loses nothing."""

import errno
import io
import os
import pickle
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import pandas
import pytest

import ambitrie


def failing():
    yield "a"
    raise ZeroDivisionError("the caller's own")


class FailingFile:
    def read(self, size):
        raise ZeroDivisionError("the caller's own")


@pytest.mark.parametrize("shards", [None, 2])
@pytest.mark.parametrize(
    ("keys", "options", "kind", "message"),
    [
        ("words.txt", {}, TypeError, "build_from_files"),
        (io.StringIO("a\n"), {}, TypeError, "not StringIO; build_from_files"),
        (pandas.DataFrame({"k": ["a"]}), {}, TypeError, "one of its columns"),
        (["a"], {"values": {"a": "x"}}, TypeError, r"not dict; give its values\(\)"),
        (["a"], {"values": "x"}, TypeError, "not str; give one for each key"),
        ([1, 2], {}, TypeError, "not int"),
        (["a", None], {}, TypeError, "str or bytes, not NoneType"),
        (["\ud800"], {}, UnicodeEncodeError, "surrogate"),
        ([["a", 1]], {}, TypeError, "a token must be"),
        ([["New York", "is"]], {}, ValueError, '"New York" is not one token.*delimiter='),
        ([["a", ""]], {}, ValueError, '"" is not one token'),
        ([["a/b"]], {"delimiter": "/"}, ValueError, '"a/b" is not one token'),
        ([["a:", "b"]], {"delimiter": "::"}, ValueError, '"a:" is not one token'),
        ([[""]], {"delimiter": "/"}, ValueError, "cannot stand alone"),
        ([[-1]], {}, OverflowError, "not -1"),
        ([[2**64]], {}, OverflowError, "from 0 to"),
        ([[1.5]], {}, TypeError, "not float"),
        (["x"], {"alphabet": "ints"}, ValueError, "unsigned 64-bit integer"),
        (["a"], {"alphabet": "words"}, ValueError, "'tokens'"),
        (["a"], {"alphabet": "chars", "delimiter": "/"}, ValueError, "makes tokens"),
        (["a"], {"delimiter": ""}, ValueError, "1 to 255 bytes"),
        (["a"], {"normalize": "nfd"}, ValueError, "'nfkc'"),
        ([b"a"], {"normalize": "nfc"}, ValueError, "decodes nothing"),
        (["a"], {"weights": []}, ValueError, "fewer weights"),
        (["a"], {"values": ["x", "y"]}, ValueError, "more values"),
        (["a"], {"values": [1.5]}, TypeError, "a value must be"),
        (["a"], {"weights": [-1]}, OverflowError, "a weight must be"),
        (["a"], {"weights": [2**63]}, OverflowError, "weights overflow"),
        (["a"], {"threads": 0}, ValueError, "threads must be 1 or more"),
        (["a"], {"memory": 1e9}, TypeError, "memory must be int, or str"),
        (["a"], {"memory": "1Q"}, ValueError, 'memory="1Q": give a number and a unit'),
        (["a"], {"memory": "31M"}, ValueError, "at least 32M"),
        (["a" * 2**23], {"memory": "32.5 MiB"}, MemoryError, "does not fit in 32 MiB"),
        (["a"], {"memory": 1000}, ValueError, "in bytes.*not 1000"),
        (["a" * 2**23], {"memory": 32 << 20}, MemoryError, "does not fit in 32 MiB"),
        (failing, {}, ZeroDivisionError, "the caller's own"),
    ],
)
def test_a_failed_build_leaves_the_old_index(words, keys, options, kind, message, shards):
    with pytest.raises(kind, match=message):
        ambitrie.build(keys() if callable(keys) else keys, words.path, shards=shards, **options)
    assert list(ambitrie.open(words.path)) == list(words)
    assert os.listdir() == ["words.ambi"]


@pytest.mark.parametrize("number", [0, 40_000])
@pytest.mark.parametrize(
    ("column", "bad", "kind"),
    [
        ("keys", None, TypeError),
        ("keys", "\ud800", UnicodeEncodeError),
        ("weights", -1, OverflowError),
        ("weights", 2**63, OverflowError),
        ("values", 1.5, TypeError),
    ],
)
def test_an_error_names_its_record(column, bad, kind, number):
    columns = {"keys": ["a"] * 50_000, "weights": [1] * 50_000, "values": [None] * 50_000}
    columns[column][number] = bad
    with pytest.raises(kind, match=rf"record {number + 1} \(index {number}\)"):
        ambitrie.build(path="keys.ambi", **columns)


SHORTAGE = """
import random, resource, sys, warnings, ambitrie
source = random.Random(1)
keys = [f"{source.getrandbits(400):0100x}" for _ in range(80_000)]
open("keys.txt", "w").write("\\n".join(keys))
resource.setrlimit(resource.RLIMIT_DATA, (150 << 20, 150 << 20))
warnings.simplefilter("error")
ambitrie.build(keys[:1] * len(keys), "repeated.ambi")
warnings.filterwarnings("ignore")
warnings.filterwarnings("error", module="__main__")
for build, what in [
    (ambitrie.build, keys), (ambitrie.build, (key for key in keys)),
    (ambitrie.build_from_files, "keys.txt"),
]:
    try:
        build(what, "keys.ambi")
    except RuntimeWarning as warning:
        print(warning)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="sets a limit that other systems ignore")
def test_a_build_that_will_not_fit_warns_while_it_reads():
    done = subprocess.run([sys.executable, "-c", SHORTAGE], capture_output=True, text=True)
    remedies = [line.partition("; ")[2] for line in done.stdout.splitlines()]
    assert remedies == ['build shards instead, with memory="75M"'] * 3, done.stderr
    assert sorted(os.listdir()) == ["keys.txt", "repeated.ambi"]


@pytest.mark.parametrize(
    ("inputs", "options", "kind", "message"),
    [
        (["a.txt", "missing"], {}, FileNotFoundError, "missing"),
        (".", {}, IsADirectoryError, "folder"),
        ("words.ambi", {}, ValueError, "also an input"),
        (io.StringIO("a"), {}, TypeError, "'rb'"),
        (FailingFile(), {}, ZeroDivisionError, "the caller's own"),
        ("a.txt", {"format": "yaml"}, ValueError, "yaml"),
        ("a.txt", {"encoding": "klingon"}, ValueError, "klingon"),
        ("a.txt", {"key": 0}, ValueError, "count from 1"),
        ("a.txt", {"weight": 2}, ValueError, "key"),
        ("a.txt", {"format": "json"}, ambitrie.InputError, "a.txt, line 1"),
    ],
)
def test_bad_inputs(words, inputs, options, kind, message):
    Path("a.txt").write_text("a\n")
    with pytest.raises(kind, match=message):
        ambitrie.build_from_files(inputs, "words.ambi", **options)
    assert list(ambitrie.open(words.path)) == list(words)


def test_an_input_error_keeps_its_place_between_processes():
    Path("a.txt").write_text("1 2\n3 x\n")
    with pytest.raises(ambitrie.InputError) as caught:
        ambitrie.build_from_files("a.txt", "a.ambi", alphabet="ints")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.filename, copy.lineno, str(copy)) == ("a.txt", 2, str(caught.value))


def test_a_bad_place_is_refused_before_the_keys_are_read():
    with pytest.raises(FileNotFoundError, match="cannot make a file"):
        ambitrie.build(failing(), "missing/words.ambi")


def test_opening(words):
    with pytest.raises(FileNotFoundError) as caught:
        ambitrie.open("missing")
    assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, "missing")

    sound = words.path.read_bytes()
    for content, message in [(b"banana\n", "not an ambitrie index"), (sound[:-1], "cut short")]:
        Path("bad").write_bytes(content)
        with pytest.raises(ambitrie.BadIndexError, match=f"bad: .*{message}"):
            ambitrie.open("bad")


def test_remedies_name_keywords() -> None:
    Path("reads.fa").write_text("ACGT\n")
    with pytest.raises(ambitrie.InputError, match='use format="lines" uppercase=True'):
        ambitrie.build_from_files("reads.fa", "out")
    with pytest.raises(ambitrie.BadIndexError, match=r"make one with ambitrie\.build\(\)"):
        ambitrie.open("reads.fa")
    with pytest.raises(MemoryError, match=r"raise memory=$"):
        ambitrie.build(["a" * 400_000], "out", memory=32 << 20)


def test_verifying_finds_damage():
    content = ambitrie.build(["a"], "sound", values=["marker"]).path.read_bytes()
    Path("bad").write_bytes(content.replace(b"marker", b"market"))
    index = ambitrie.open("bad")
    for verify in (index.verify, lambda: ambitrie.open("bad", verify=True)):
        with pytest.raises(ambitrie.BadIndexError, match="damaged in section"):
            verify()


def test_a_deep_check_finds_damage_under_correct_checksums(words):
    words.verify(deep=True)
    content = bytearray(words.path.read_bytes())
    entry = content.index(b"counts.added")
    start, length = struct.unpack_from("<QQ", content, entry + 24)
    content[start + 16] ^= 2
    struct.pack_into("<I", content, entry + 40, zlib.crc32(content[start : start + length]))
    table = content[32 : 32 + 48 * struct.unpack_from("<I", content, 12)[0]]
    struct.pack_into("<I", content, 28, zlib.crc32(content[:28] + table))
    Path("bad").write_bytes(content)
    index = ambitrie.open("bad", verify=True)
    with pytest.raises(ambitrie.BadIndexError, match=r"counts\.added"):
        index.verify(deep=True)


def test_a_missing_shard_is_named():
    index = ambitrie.build(["a", "b"], "shards", shards=2)
    shard = max(index.path.rglob("*.ambi"))
    shard.unlink()
    with pytest.raises(ambitrie.BadIndexError, match=shard.name):
        ambitrie.open("shards")


@pytest.mark.parametrize(
    ("query", "kind", "message"),
    [
        (lambda index: index.count(1), TypeError, "str or bytes, not int"),
        (lambda index: index.count("a", by="lines"), ValueError, "'occurrences'"),
        (lambda index: index.count("a", fuzzy=1, by="paths"), ValueError, "plain pattern"),
        (lambda index: index.count("a", fuzzy=-1), ValueError, "0 or more"),
        (lambda index: index.count("a", prefx=True), TypeError, "prefx"),
        (lambda index: index.search(prefix="ca"), TypeError, "prefix must be bool.*not str"),
        (lambda index: index.count("", ignore_case="a"), TypeError, "ignore_case must be bool"),
        (lambda index: index.count_many([], threads=0), ValueError, "threads must be 1 or more"),
        (lambda index: index.count_many("an"), TypeError, "iterable of patterns"),
        (lambda index: index.count_many(failing()), ZeroDivisionError, "the caller's own"),
        (lambda index: index.count_many(["a", "("], regex=True), ValueError, r"`\(`"),
        (lambda index: index.search("(", regex=True), ValueError, "bad expression"),
        (lambda index: index.search("a", prefix=True, suffix=True), ValueError, "only one"),
        (lambda index: index.search("a", glob=True, fuzzy=0), ValueError, "only one"),
        (lambda index: index.search("a", glob=True, exact=True), ValueError, "no anchor"),
        (lambda index: index.search("a", limit=-1), ValueError, "0 or more"),
        (lambda index: index.context("absent", "up"), ValueError, "'left' or 'right'"),
    ],
)
def test_bad_queries(words, query, kind, message):
    with pytest.raises(kind, match=message):
        query(words)


def test_a_word_among_integers_is_no_pattern():
    index = ambitrie.build([[1]], "ints.ambi")
    for query in (index.count, index.find, index.locate, index.cursor().extend_left):
        with pytest.raises(ValueError, match="unsigned 64-bit integer"):
            query("1 x")


def test_what_can_be_no_key_is_not_in_an_index(words):
    ints = ambitrie.build([[1]], "ints.ambi")
    assert [key in words for key in (None, 3, "band")] == [False, False, True]
    assert [key in ints for key in ("x", [-1], [1])] == [False, False, True]


def test_only_the_dask_module_needs_dask():
    script = (
        "import sys; sys.modules['dask'] = None; import ambitrie; print(1); import ambitrie.dask"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "1\n"
    assert "install the extra ambitrie[dask]" in done.stderr
