"""Catalogs from columns and from files, and joins on them."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from itertools import cycle
from pathlib import Path

import dask.dataframe
import numpy
import pandas
import polars
import pyarrow
import pytest

import ambitrie

TOWNS = {
    "id": [10, 11, 12, 2**60 + 1],
    "name": ["Munich", "Paris", "Paris", "São Paulo"],
    "aliases": [["München", None], [], None, ["Sampa"]],
    "people": [1.5e6, 2e6, None, 12e6],
    "country": ["DE", "FR", "US", None],
}
TEXTS = ["munhcen", None, "PARIS", "", "sao paolo", "nowhere"]
IDS = [10, None, 11, None, 2**60 + 1, None]

FRAMES = {
    "lists": dict,
    "pandas": pandas.DataFrame,
    "pandas, nullable": lambda it: pandas.DataFrame(it).convert_dtypes(),
    "pandas, Arrow": lambda it: pyarrow.table(it).to_pandas(types_mapper=pandas.ArrowDtype),
    "pandas, from Arrow": lambda it: pyarrow.table(it).to_pandas(strings_to_categorical=True),
    "pandas, as lists": lambda it: {name: list(c) for name, c in pandas.DataFrame(it).items()},
    "Polars": polars.DataFrame,
    "Arrow": pyarrow.table,
    "NumPy": lambda it: {name: c.to_numpy() for name, c in pandas.DataFrame(it).items()},
}


def towns_of(frame, path=None, **options):
    return ambitrie.catalog(
        frame["name"],
        path,
        ids=frame["id"],
        weights=frame["people"],
        aliases=frame["aliases"],
        fields={"country": frame["country"]},
        **options,
    )


@pytest.fixture
def towns():
    return towns_of(TOWNS, "towns.ambi")


@pytest.mark.parametrize("kind", FRAMES)
def test_each_kind_of_frame_gives_the_same_file_and_the_same_matches(towns, kind):
    towns_of(FRAMES[kind](TOWNS), "other.ambi")
    assert Path("other.ambi").read_bytes() == towns.path.read_bytes()
    orders = FRAMES[kind]({"city": TEXTS, "land": ["DE", "DE", "US", None, None, "FR"]})
    assert towns.nearest_many(orders["city"])["id"] == IDS
    within = towns.nearest_many(orders["city"], where={"country": orders["land"]})
    assert within["id"] == [10, None, 12, None, 2**60 + 1, None]
    assert within["distance"] == [1, None, 0, None, 1, None]


def test_the_result_goes_into_any_frame(towns):
    found = towns.nearest_many(TEXTS, threads=2)
    assert list(pandas.DataFrame(found).columns) == ["id", "name", "distance"]
    assert polars.DataFrame(found)["id"].to_list() == pyarrow.table(found)["id"].to_pylist() == IDS
    assert towns.nearest_many(["x", "pariss"], top=5, fields=["country"]) == {
        "row": [0, 1, 1],
        "id": [None, 11, 12],
        "name": [None, "Paris", "Paris"],
        "distance": [None, 1, 1],
        "country": [None, "FR", "US"],
    }


@pytest.mark.parametrize("layout", ["full", "compact"])
def test_a_suggestion_has_the_members_of_the_json(layout):
    towns = towns_of(TOWNS, layout=layout)
    assert (towns.path, towns.layout, towns.fields, len(towns)) == (None, layout, ("country",), 4)
    (found,) = towns.suggest("munhce")
    assert found == (10, "Munich", 1.5e6, {"country": "DE"}, 1, "München", [(0, 6)])
    assert found["matched"] == found.matched == found[5]
    assert [it.id for it in towns.suggest("par", where={"country": ["US", "DE"]})] == [12]
    assert [it.id for it in towns.suggest("", top=2)] == [2**60 + 1, 11]
    assert towns.suggest("munhce", fuzzy=0) == []
    assert towns.nearest("pari\ud800", where={"country": "US"}) == [
        (12, "Paris", 0, {"country": "US"}, 1)
    ]


def test_ids_come_back_as_they_went_in():
    for ids, expected in [
        (None, 1),
        (["0", "1"], "1"),
        (numpy.array([4.0, 5.0]), 5),
        ([1, "b"], "b"),
    ]:
        found = ambitrie.catalog(["a", 1984], ids=ids).suggest("1984")[0].id
        assert (found, type(found)) == (expected, type(expected))


def test_narrow_floats_are_whole_or_missing_as_wide_ones_are():
    numbers = pandas.Series([3, None], dtype="float32")
    for column in (numbers, list(numbers.to_numpy())):
        found = ambitrie.catalog(["a", "b"], weights=column, fields={"n": column}).suggest("")
        assert [(it.weight, it.fields["n"]) for it in found] == [(3, "3"), (0, "")]


def test_files_give_what_columns_do(towns):
    pandas.DataFrame(TOWNS).to_json("towns.jsonl", orient="records", lines=True)
    columns = {"id": "id", "weight": "people", "aliases": "aliases", "fields": ["country"]}
    ambitrie.catalog_from_files("towns.jsonl", "other.ambi", key="name", **columns)
    assert Path("other.ambi").read_bytes() == towns.path.read_bytes()
    with pytest.raises(ambitrie.InputError, match=r"line 3: .* comes twice"):
        ambitrie.catalog_from_files("towns.jsonl", key="name", id="name")


def test_any_order():
    people = ambitrie.catalog(["John Smith"], any_order=True)
    assert people.nearest_many(["Smith, John"])["distance"] == [0]


def test_what_cannot_be_used_is_reported_and_shifts_nothing(towns):
    with pytest.warns(ambitrie.InputWarning, match="2 records with no name.*index 1"):
        assert ambitrie.catalog(["a", None, " ", "b"]).suggest("b")[0].id == 3
    with pytest.warns(ambitrie.InputWarning, match="3 of the texts"):
        found = towns.nearest_many(["p" * 1001, b"\xff", "\ud800", b"paris"])
    assert found["id"] == [None, None, None, 11]


@pytest.mark.parametrize(
    ("columns", "kind", "words"),
    [
        ({"ids": [1, 1]}, ValueError, r"record 2 \(index 1\): .*comes twice"),
        ({"ids": [1, None]}, ValueError, "record 2 .*id is empty"),
        ({"weights": [1, -2]}, ValueError, "record 2 .*weight -2"),
        ({"weights": [1, "3"]}, TypeError, "record 2 .*must be a number"),
        ({"weights": [1]}, ValueError, "fewer weights"),
        ({"fields": {"f": "abc"}}, TypeError, "must be a column"),
        ({"fields": {"f": [1, 2, 3]}}, ValueError, "more values of 'f'"),
        ({"aliases": [[["x"]], None]}, TypeError, "record 1 .*an alias"),
    ],
)
def test_a_failed_build_names_the_record_and_leaves_the_old_file(towns, columns, kind, words):
    with pytest.raises(kind, match=words):
        ambitrie.catalog(["a", "b"], "towns.ambi", **columns)
    assert os.listdir() == ["towns.ambi"]
    assert len(ambitrie.open_catalog("towns.ambi")) == 4


def test_wrong_requests(towns):
    for call in (towns.suggest, towns.nearest):
        with pytest.raises(ValueError, match='no field "land"'):
            call("a", where={"land": "x"})
        with pytest.raises(ValueError, match="limit of 1000"):
            call("a" * 1001)
    for column in (["FR"], ["FR", "US", "DE"]):
        with pytest.raises(ValueError, match="for alternatives, give a set"):
            towns.nearest_many(["a", "b"], where={"country": column})
    assert towns.nearest_many(["paris"], where={"country": {"US", "DE"}})["id"] == [12]
    with pytest.raises(TypeError, match="in a list"):
        towns.nearest_many("paris")
    with pytest.raises(ambitrie.BadIndexError, match="open_catalog"):
        ambitrie.open("towns.ambi")
    with towns:
        pass
    with pytest.raises(ValueError, match="the catalog is closed"):
        towns.suggest("a")


def test_damage_is_seen_at_opening_unless_that_is_skipped(towns):
    Path("bad.ambi").write_bytes(towns.path.read_bytes().replace(b"Sampa", b"Zampa"))
    with pytest.raises(ambitrie.BadIndexError, match=r"catalog\.names"):
        ambitrie.open_catalog("bad.ambi")
    assert len(ambitrie.open_catalog("bad.ambi", verify=False)) == 4


def first_id(catalog):
    return catalog.suggest("sampa")[0].id


def test_pickles(towns):
    sent = pickle.dumps(towns)
    assert len(sent) < 500
    assert first_id(pickle.loads(sent)) == IDS[4]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(first_id, [towns, towns_of(TOWNS)]) == [IDS[4]] * 2
        ambitrie.catalog(["other"], "towns.ambi")
        with pytest.raises(ambitrie.StaleIndexError):
            pool.apply(first_id, [towns])
    with pytest.raises(ambitrie.StaleIndexError, match="catalog was replaced"):
        pickle.loads(sent)


def test_a_join_on_a_cluster(towns, client):
    def match(part):
        found = towns.nearest_many(part["city"], threads=1)
        return part.join(pandas.DataFrame(found, index=part.index, dtype=object))

    orders = dask.dataframe.from_pandas(pandas.DataFrame({"city": TEXTS * 50}), npartitions=4)
    matched = client.compute(orders.map_partitions(match, meta=match(orders._meta))).result()
    assert matched["id"].tolist() == IDS * 50


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
@pytest.mark.parametrize("work", ["matching", "building"])
def test_another_thread_runs_during_an_endless_call_and_ctrl_c_ends_it(towns, work):
    # The iterator runs no Python code, so only the call itself can let the timer in.
    call = towns.nearest_many if work == "matching" else ambitrie.catalog
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        call(cycle(["munhcen"]))
    timer.join()


def test_no_package_of_data_frames_is_needed():
    script = (
        "import sys; sys.modules.update(numpy=None, pandas=None, pyarrow=None, polars=None); "
        "import ambitrie; print(ambitrie.catalog(['fig']).nearest_many(['figg'])['name'])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "['fig']\n"


@pytest.mark.parametrize("kind", FRAMES)
def test_an_index_takes_such_columns_too(kind):
    frame = FRAMES[kind]({"key": ["a", "b"], "weight": [2.0, 3.0], "value": [7, None]})
    columns = {"weights": frame["weight"], "values": frame["value"]}
    ambitrie.build(frame["key"], "keys.ambi", **columns)
    index = ambitrie.add("keys.ambi", frame["key"], **columns)
    assert [index.get(key)[1:3] for key in "ab"] == [(4, ("7", "7")), (6, ())]
    with pytest.raises(TypeError, match=r"record 2 .*whole number"):
        ambitrie.build(frame["key"], "keys.ambi", weights=pyarrow.array([1, 1.5]))
