"""The keywords for reading files, and what the readers refuse."""

import io

import numpy as np
import pytest

import ambitrie


@pytest.mark.parametrize(
    ("text", "keywords", "keys"),
    [
        (b"   2 new york\n", {"format": "counts"}, ["new york"]),
        (b"# list\nfig\n", {"comment": "#"}, ["fig"]),
        (b"1\ta\\tb\n", {"key": 2, "escape": True}, ["a\tb"]),
        (b'1\t"a\n\tb"\n', {"key": 2, "quotes": "always"}, ["a\n\tb"]),
        (b'{"data": [{"k": "fig"}]}', {"key": "k", "records": "/data"}, ["fig"]),
    ],
)
def test_each_keyword_reads_an_index_and_a_catalog(tmp_path, text, keywords, keys):
    assert list(ambitrie.build_from_files(io.BytesIO(text), tmp_path / "i", **keywords)) == keys
    catalog = ambitrie.catalog_from_files(io.BytesIO(text), **keywords)
    assert [it.name for it in catalog.suggest("")] == keys
    assert not ambitrie.remove_from_files(tmp_path / "i", io.BytesIO(text), **keywords).opened


def test_a_warning_names_the_keyword(tmp_path):
    with pytest.warns(ambitrie.InputWarning, match='comment="#"'):
        ambitrie.build_from_files(io.BytesIO(b"# list\nfig\n"), tmp_path / "i")


def test_remove_takes_no_weight(tmp_path):
    index = ambitrie.build(["car"], tmp_path / "i")
    with pytest.raises(ValueError, match="removed whole"):
        ambitrie.remove_from_files(index, io.BytesIO(b"car,2\n"), key=1, weight=2)


def test_cells_of_a_catalog_are_not_misread():
    catalog = ambitrie.catalog(["a", "a"], fields={"x": [False, True]})
    assert [it.id for it in catalog.suggest("a", where={"x": np.True_})] == [1]
    with pytest.raises(TypeError, match="aliases"):
        ambitrie.catalog(["a"], aliases=[{"en": "Foo"}])
