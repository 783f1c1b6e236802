"""`ambitrie.dask` on a cluster of two worker processes, on loopback."""

import os
import resource
import signal
from pathlib import Path

import dask.array
import dask.bag
import dask.dataframe
import numpy
import pandas
import pytest
from distributed import get_worker
from oracle import COUNTS, SYMBOLS, Oracle, assert_same_records

import ambitrie
import ambitrie.dask

FIELDS = {"key": 0, "weight": 1, "value": 2}


pytestmark = pytest.mark.usefixtures("client")


def bag_of(oracle):
    return dask.bag.from_sequence(zip(*oracle.columns(), strict=True), npartitions=4)


@pytest.mark.parametrize("layout", ["full", "compact"])
@pytest.mark.parametrize("alphabet", SYMBOLS)
def test_a_build_and_its_counts_agree_with_brute_force(alphabet, layout):
    oracle = Oracle(alphabet, seed=1, size=300)
    index = ambitrie.dask.build(bag_of(oracle), "keys.ambi", layout=layout, shards=3, **FIELDS)
    index.verify()
    assert {ambitrie.open(shard).layout for shard in index.path.rglob("*.ambi")} == {layout}
    assert (index.shards, index.alphabet, os.listdir()) == (3, alphabet, ["keys.ambi"])
    assert_same_records(index, oracle)

    patterns = oracle.patterns()
    given = dask.bag.from_sequence(map(oracle.given, patterns), npartitions=3)
    for arguments in [*({"by": by} for by in COUNTS), {"prefix": True}]:
        counts = ambitrie.dask.count_many(index, given, **arguments).compute()
        assert counts == [oracle.count(pattern, **arguments) for pattern in patterns]


def test_a_bad_layout_is_refused_before_anything_is_computed():
    keys = dask.bag.from_sequence([0]).map(lambda number: 1 / number)
    with pytest.raises(ValueError, match="layout must be"):
        ambitrie.dask.build(keys, "keys.ambi", layout="small")
    assert os.listdir() == []


def test_shards_are_of_a_size_even_if_the_input_is_sorted(many_keys):
    keys = dask.bag.from_sequence(sorted(many_keys[:4000]), npartitions=3)
    index = ambitrie.dask.build(keys, "keys.ambi", shards=4)
    sizes = [len(ambitrie.open(shard)) for shard in index.path.rglob("*.ambi")]
    assert sizes == pytest.approx([1000] * 4, rel=0.1)


def test_keys_that_merge_meet_in_one_shard():
    keys = dask.bag.from_sequence(["b", "e\u0301", "A", "B", "é", "a", "f"], npartitions=3)
    index = ambitrie.dask.build(keys, "keys.ambi", shards=50, uppercase=True, normalize="nfc")
    assert [record[:2] for record in index.records()] == [("A", 2), ("B", 2), ("F", 1), ("é", 2)]


@pytest.mark.parametrize(("keys", "expected"), [([], []), ([[], [], [7]], [(), (7,)])])
def test_partitions_with_little_in_them(keys, expected):
    bag = dask.bag.from_sequence([None, *keys], partition_size=1).filter(lambda k: k is not None)
    assert list(ambitrie.dask.build(bag, "keys.ambi")) == expected


def test_frames_and_series():
    table = {"word": ["band", "bank", "band"], "n": [1, 2, 3], "id": ["x", None, "z"]}
    frame = dask.dataframe.from_pandas(pandas.DataFrame(table, index=[5, 6, 7]), npartitions=2)
    index = ambitrie.dask.build(frame, "a.ambi", key="word", weight="n", value="id", shards=2)
    assert [record[:3] for record in index.records()] == [("band", 4, ("x", "z")), ("bank", 2, ())]
    assert list(ambitrie.dask.build(frame.word, "b.ambi", key=str.upper)) == ["BAND", "BANK"]

    counted = frame.assign(total=ambitrie.dask.count_many(index, frame.word, by="weight"))
    assert counted.compute().total.to_dict() == {5: 4, 6: 2, 7: 4}
    with pytest.raises(TypeError, match="key="):
        ambitrie.dask.build(frame, "c.ambi")


def test_arrays():
    rows = dask.array.from_array(numpy.array([[1, 2, 3], [2, 3, 4], [1, 2, 3]]), chunks=2)
    index = ambitrie.dask.build(rows, "rows.ambi", shards=2)
    assert list(index) == [(1, 2, 3), (2, 3, 4)]
    assert ambitrie.dask.count_many(index, rows, by="weight").compute().tolist() == [2, 1, 2]
    assert ambitrie.dask.count_many(index, rows[:, 0]).compute().tolist() == [1, 2, 1]


class Fatal:
    """A weight of 1 that ends the first worker to read it, and notes the task that did."""

    def __init__(self, note):
        self.note = note

    def __index__(self):
        if not self.note.exists():
            self.note.write_text(str(get_worker().get_current_task()))
            os._exit(1)
        return 1


def test_a_worker_exits_while_it_collects_a_shard(client, many_keys, tmp_path):
    keys, note = many_keys[:2000], tmp_path / "note"
    records = [(key, Fatal(note) if key == keys[1500] else 1) for key in keys]
    before = set(client.run(os.getpid).values())
    bag = dask.bag.from_sequence(records, npartitions=4)
    index = ambitrie.dask.build(bag, "keys.ambi", key=0, weight=1, shards=4)

    assert note.read_text().startswith("_build_shard")
    client.wait_for_workers(2, timeout=120)
    assert len(before - set(client.run(os.getpid).values())) == 1
    assert [record[:2] for record in index.records()] == [(key, 1) for key in sorted(keys)]
    assert sorted(os.listdir()) == ["keys.ambi", "note"]


def test_workers_die_at_a_set_byte_of_their_shards(client, many_keys):
    def limit_file_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
        return os.getpid()

    bag = dask.bag.from_sequence(many_keys[:4000], npartitions=4)
    calm = ambitrie.dask.build(bag, "calm.ambi", shards=4)
    doomed = set(client.run(limit_file_size).values())
    index = ambitrie.dask.build(bag, "keys.ambi", shards=4)

    client.wait_for_workers(2, timeout=120)
    assert doomed - set(client.run(os.getpid).values())
    assert list(index) == sorted(many_keys[:4000])
    assert files(index.path) == files(calm.path)
    assert sorted(os.listdir()) == ["calm.ambi", "keys.ambi"]
    client.restart()


def files(folder):
    return sorted(path.read_bytes() for path in Path(folder).rglob("*") if path.is_file())


def test_a_failed_build_leaves_the_old_index(words):
    bag = dask.bag.from_sequence([("a", 1), ("b", -1)], npartitions=2)
    with pytest.raises(OverflowError, match="a weight must be"):
        ambitrie.dask.build(bag, words.path, key=0, weight=1, shards=2)
    assert list(ambitrie.open(words.path)) == list(words)
    assert os.listdir() == ["words.ambi"]


@pytest.mark.parametrize(
    ("bad", "kind"), [((None, 1), TypeError), (("e", -1), OverflowError)], ids=["key", "weight"]
)
def test_an_error_names_the_record_and_its_partition(bad, kind):
    bag = dask.bag.from_sequence([("z", 1), ("b", 1), ("a", 1), ("y", 1), bad], partition_size=3)
    with pytest.raises(kind, match=r"^record 2 \(index 1\) of partitions\[1\]: "):
        ambitrie.dask.build(bag, "keys.ambi", key=0, weight=1, shards=3)


def test_counts_refuse_an_index_that_was_replaced(words):
    counts = ambitrie.dask.count_many(words, dask.bag.from_sequence(["an"]))
    ambitrie.build(["other"], words.path)
    with pytest.raises(ambitrie.StaleIndexError):
        counts.compute()


def test_mistakes_show_before_any_task_runs(words):
    bag = dask.bag.from_sequence([0]).map(lambda zero: 1 / zero)
    with pytest.raises(TypeError, match="from_sequence"):
        ambitrie.dask.build(["a"], "keys.ambi")
    with pytest.raises(FileNotFoundError):
        ambitrie.dask.build(bag, "missing/keys.ambi")
    with pytest.raises(ValueError, match="alphabet must be"):
        ambitrie.dask.build(bag, "keys.ambi", alphabet="words")
    with pytest.raises(ValueError, match="by must be"):
        ambitrie.dask.count_many(words, bag, by="lines")


def test_only_compute_options_go_to_dask():
    keys, graphs = dask.bag.from_sequence(["a", "b"]), []
    with pytest.raises(TypeError, match="weights"):
        ambitrie.dask.build(keys, "index", weights=1)

    def scheduler(graph, wanted, **options):
        graphs.append(graph)
        return dask.get(graph, wanted, **options)

    index = ambitrie.dask.build(keys, "index", compute_options={"scheduler": scheduler})
    assert (list(index), len(graphs)) == (["a", "b"], 2)
