import random

import pytest

import ambitrie

pytest.register_assert_rewrite("oracle")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def words():
    return ambitrie.build(["banana", "banana", "band", "bank", "cabana"], "words.ambi")


@pytest.fixture(scope="session")
def many_keys():
    """So many that the bindings take their ways for long work."""
    source = random.Random(1)
    return [f"{source.getrandbits(96):024x}" for _ in range(40_000)]


@pytest.fixture(scope="session")
def large(many_keys, tmp_path_factory):
    return ambitrie.build(many_keys, tmp_path_factory.mktemp("large") / "large.ambi")
