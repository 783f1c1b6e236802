"""The keywords for names and for primers. The library's own tests have the brute force."""

import pytest

import ambitrie

PATHS = ["doc/Cafe\u0301.txt", "lib/main.c", "src/domain.rs", "src/main.rs", "src/main/mod.rs"]
READS = {"r1": "TTGACAGG", "r2": "CCTGTCAA", "r3": "AGACTGAA"}


@pytest.mark.parametrize("shards", [None, 2])
def test_each_keyword_selects_its_paths(tmp_path, shards):
    ambitrie.build(PATHS, tmp_path / "i", shards=shards)
    index = ambitrie.open(tmp_path / "i")
    cases = [
        ("main", {"none_of": iter([".c", "do"])}, PATHS[3:]),
        ("main", {"whole_words": True, "basename": True}, ["lib/main.c", "src/main.rs"]),
        ("caf\xe9", {"smart_case": True, "ignore_accents": True}, PATHS[:1]),
        ("lib/mian", {"fuzzy": 1, "swaps": True}, ["lib/main.c"]),
        ("mud", {"mismatches": 1}, ["src/main/mod.rs"]),
    ]
    for pattern, flags, keys in cases:
        assert list(index.search(pattern, **flags)) == keys
    for pattern, flags, keys in cases[1:]:
        assert list(index.search(pattern, top=9, **flags)) == keys
        assert [key for _, key in index.locate(pattern, **flags)] == keys
        assert index.count(pattern, **flags) == len(keys)
        assert index.count_many([pattern], **flags) == [len(keys)]
    assert list(index.search("src", any_of=["mod", ".c"])) == ["src/main/mod.rs"]
    assert list(index.search(any_of=[])) == []
    with pytest.raises(TypeError, match="none_of"):
        index.search("main", none_of="c")
    with pytest.raises(ValueError, match="swaps"):
        index.search("main", swaps=True)


@pytest.mark.parametrize("shards", [None, 2])
def test_hits_name_the_reads_and_the_strands(tmp_path, shards):
    ambitrie.build(list(READS.values()), tmp_path / "i", values=list(READS), shards=shards)
    index = ambitrie.open(tmp_path / "i")
    flags = {"iupac": True, "both_strands": True, "mismatches": 1}
    assert list(index.hits(any_of=["AAAAA", "GACRG"], **flags)) == [
        ambitrie.Hit(READS["r3"], 1, 6, 1, 1, "+", ("r3",)),
        ambitrie.Hit(READS["r2"], 1, 6, 1, 0, "-", ("r2",)),
        ambitrie.Hit(READS["r1"], 2, 7, 1, 0, "+", ("r1",)),
    ]
    assert [it.distance for it in index.records("GACRG", top=3, **flags)] == [0, 0, 1]
