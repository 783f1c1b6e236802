"""Compares real catalogs with a model of catalog.md, and the reader's answers with brute force."""

import json
import random
import re
import struct
import subprocess
import sys
import unicodedata
import unittest
from collections import defaultdict
from itertools import accumulate

import reader
from catalog_reader import NAMES, SORTED, WORDS, Catalog, Record, fold

from .command import HERE, LAYOUTS, Refused, ambitrie, build, lines, status
from .encodings import Encodings
from .writers import container, widen

FROZEN = HERE / "frozen/catalog-1"
WORDS_OF_NAMES = (
    *("a", "an", "Ann", "ANNA", "San", "São", "sao", "Paulo", "St.", "d'Or", "Łódź", "Straße"),
    *("Αθήνα", "ΟΔΟΣ", "Москва", "Йошкар-Ола", "東京", "ｶﾞｽ", "광주", "닭", "दिल्ली", "กรุงเทพ"),
    *("القَاهِرَة", "חֵיפָה", "№5", "🌲", "--", "\t"),
)
NAMELESS = ("", " ", "\u200b")


def json_lines(rows):
    return lines(json.dumps(row).encode() for row in rows)


def build_json(case, rows, *flags, command="catalog"):
    flags = ("--format", "json", "--key", "name", *flags)
    return build(case, json_lines(rows), *flags, command=command)


def name(rng):
    return " ".join(rng.choices(WORDS_OF_NAMES, k=rng.choice((1, 1, 2, 2, 3, 4))))


class Model:
    """A catalog's records, keys and lists, worked out from rows of JSON by their definitions."""

    def __init__(self, rows, fields, any_order):
        self.records = []
        for number, row in enumerate(rows):
            if names := [text for text in (row["name"], *row.get("aliases", ())) if fold(text)]:
                id, weight = str(row.get("id", number)), abs(float(row.get("weight", 1)))
                cells = {field: row.get(field, "") for field in fields}
                self.records.append(Record(number, id, weight, names, cells))
        self.records.sort(key=lambda r: (-r.weight, len(fold(r.names[0])), r.number))
        self.floor = min([1, *(record.weight for record in self.records if record.weight)])
        self.has_text_ids = any(isinstance(rows[r.number].get("id"), str) for r in self.records)

        # For each key and list, whether each rank in it is there by alias.
        self.lists = defaultdict(lambda: ({}, {}, {}))
        self.entries = [[] for _ in self.records]
        for rank, record in enumerate(self.records):
            for slot, folded in enumerate(map(fold, record.names)):
                words = folded.split(" ")
                places = [(folded, NAMES), *((word, WORDS) for word in words[1:])]
                self.entries[rank] += places
                in_order = " ".join(sorted(words, key=str.encode))
                if any_order and in_order != folded:
                    places.append((in_order, SORTED))
                for key, which in places:
                    self.lists[key][which].setdefault(rank, int(slot > 0))
        self.keys = sorted(self.lists)

    def merit(self, which, rank, by_alias):
        """A better posting has a greater merit."""
        factor = (1, 1 / 8, 0)[which]
        return (self.records[rank].weight + self.floor) * factor / 128**by_alias, -rank

    def postings(self, key, which):
        postings = self.lists[key][which].items()
        return sorted(postings, key=lambda posting: self.merit(which, *posting), reverse=True)

    def key_weights(self):
        def best(key):
            return max(self.merit(w, *p) for w in range(3) for p in self.lists[key][w].items())

        ids = sorted(range(len(self.keys)), key=lambda id: (best(self.keys[id]), -id))
        return {self.keys[id]: weight for weight, id in enumerate(ids, 2)}


class Names(Encodings, unittest.TestCase):
    """Tests of one catalog in both layouts. A subclass gives other `flags` and `rows`."""

    flags = ()

    @staticmethod
    def rows(rng):
        return [{"name": rng.choice(NAMELESS) if i % 50 == 7 else name(rng)} for i in range(200)]

    @classmethod
    def setUpClass(cls):
        rows = cls.rows(random.Random(1))
        cls.paths = [build_json(cls, rows, *cls.flags, "--layout", layout) for layout in LAYOUTS]
        cls.catalogs = [Catalog(path.read_bytes()) for path in cls.paths]
        cls.fields = [cls.flags[i + 1] for i, flag in enumerate(cls.flags) if flag == "--field"]
        cls.model = Model(rows, cls.fields, "--any-order" in cls.flags)

    def section(self, name):
        full, compact = (catalog.index.sections[f"catalog.{name}"] for catalog in self.catalogs)
        self.same(full, compact)
        return full

    def check_sums_then(self, data, amounts):
        rest = reader.Sums(data).rest
        self.check_sums(data[: len(data) - len(rest)], amounts)
        return rest

    def check_texts(self, data, texts):
        encoded = [text.encode() for text in texts]
        self.same(self.check_sums_then(data, map(len, encoded)), b"".join(encoded))

    def test_container(self):
        for path, catalog in zip(self.paths, self.catalogs, strict=True):
            file = path.read_bytes()
            table = struct.iter_unpack("<24s20xI", file[32 : 32 + 48 * reader.uint(file, 12, 4)])
            flags = [(name.rstrip(b"\0").decode(), flags) for name, flags in table]
            self.assertCountEqual(flags, [(name, 0) for name in catalog.index.sections])
            self.assertEqual(catalog.index.version, 2)
            self.assertEqual(status("verify", "--deep", path), 0)
            self.assertRaisesRegex(reader.FormatError, "catalog.* is unknown", reader.Index, file)

    def test_index(self):
        """It is the plain index of the keys, with a part of the weighted one's sections."""
        rows = [{"name": key, "weight": w} for key, w in self.model.key_weights().items()]
        for layout, catalog in zip(LAYOUTS, self.catalogs, strict=True):
            plain, weighted = (
                reader.read_sections(build_json(self, rows, *flags, command="build").read_bytes())
                for flags in (("--layout", layout), ("--layout", layout, "--weight", "weight"))
            )
            expected = {n: d for n, d in (weighted | plain).items() if "counts.weight" not in n}
            found = catalog.index.sections
            self.assertEqual(found.keys(), expected.keys() | reader.CATALOG)
            self.assertEqual("weights.sums" in found, bool(rows))
            self.assertEqual(found["alphabet.rules"], bytes(3))
            self.assertEqual([name for name in expected if found[name] != expected[name]], [])

    def test_rules(self):
        m = self.model
        rules = 1, 1, m.floor, not m.has_text_ids, "--any-order" in self.flags
        self.assertEqual(struct.unpack("<IIdBB", self.section("rules")), rules)

    def test_records(self):
        records = self.model.records
        rows = zip(
            [*(record.number for record in records), 0],
            accumulate((len(record.names) for record in records), initial=0),
            accumulate(map(len, self.model.entries), initial=0),
            strict=True,
        )
        self.same(self.packed(self.section("records"), 3), list(rows))
        weights = [record.weight for record in records]
        weights = [] if set(weights) == {1} else weights
        self.same(self.section("weights"), struct.pack(f"<{len(weights)}d", *weights))
        self.check_texts(self.section("names"), [name for r in records for name in r.names])
        self.check_texts(self.section("ids"), [r.id for r in records if "--id" in self.flags])
        for catalog in self.catalogs:
            self.same(list(catalog.records()), records)

    def test_entries_and_postings(self):
        m = self.model
        ids = {key: id for id, key in enumerate(m.keys)}
        entries = [(ids[key], which) for places in m.entries for key, which in places]
        self.same(self.packed(self.section("entries"), 2), entries)
        lists = [m.postings(key, which) for key in m.keys for which in range(3)]
        rest = self.check_sums_then(self.section("postings"), map(len, lists))
        self.same(self.packed(rest, 2), [posting for postings in lists for posting in postings])

    def test_fields(self):
        cells = [
            (f, r.fields[name]) for f, name in enumerate(self.fields) for r in self.model.records
        ]
        values = sorted(set(cells))
        counts = [sum(f == field for f, _ in values) for field in range(len(self.fields))]
        self.check_texts(self.check_sums_then(self.section("fields"), counts), self.fields)
        self.check_texts(self.section("values"), [value for _, value in values])
        self.same(self.packed(self.section("cells")), [values.index(cell) for cell in cells])
        count = len(self.model.records)
        holders = [[i % count for i, cell in enumerate(cells) if cell == value] for value in values]
        rest = self.check_sums_then(self.section("holders"), map(len, holders))
        self.same(self.packed(rest), [rank for ranks in holders for rank in ranks])

    def test_find(self):
        m, rng = self.model, random.Random(2)
        for text in "", "404", *(name(rng)[: rng.randint(1, 8)] for _ in range(20)):
            chosen = rng.choices(m.records, k=2) if m.records else ()
            where = [(f, r.fields[f]) for f in self.fields if rng.random() < 0.4 for r in chosen]
            folded = fold(text)
            for exact in False, True:
                expected = [
                    record
                    for record, places in zip(m.records, m.entries, strict=True)
                    if any(key == folded if exact else key.startswith(folded) for key, _ in places)
                    and all((field, record.fields[field]) in where for field, _ in where)
                ]
                for catalog in self.catalogs:
                    self.same(catalog.find(text, exact=exact, where=where), expected)


class Everything(Names):
    flags = (
        *("--alias", "aliases", "--id", "id", "--weight", "weight"),
        *("--field", "kind", "--field", "country", "--any-order"),
    )
    # With the floor, some of these are 8 and 128 times others, so that scores tie across lists.
    weights = (0, -0.0, 0.25, 0.3, 1, 1.75, 3.75, 31.75, 63.75, 255.75, 1e6, 1e300)

    @staticmethod
    def id(number):
        return f"é{number}" if number % 2 else number

    @classmethod
    def rows(cls, rng):
        rows = Names.rows(rng)
        for number, row in enumerate(rows):
            aliases = (name(rng), name(rng), name(rng), row["name"], rng.choice(NAMELESS))
            row["aliases"] = rng.choices(aliases, k=rng.randrange(4))
            row |= {"id": cls.id(number), "weight": rng.choice(cls.weights)}
            row |= {"kind": rng.choice(("town", "Town", "", "é", "PL"))}
            row |= {"country": rng.choice(("PL", "BR", "日本"))} if number % 9 else {}
        # A record that is left out gives no floor, no id and no value.
        return [*rows, {"name": "", "id": "none", "weight": 2**-9, "kind": "none"}]


class IntegerIdsAndHeavyWeights(Everything):
    flags = Everything.flags[:-1]
    weights = (0, 7, 15, 127, 2**53, 2**53 + 2, sys.float_info.max)

    @staticmethod
    def id(number):
        return (number - 5) ** 11


class WeightsOfOne(Everything):
    weights = (1,)

    @staticmethod
    def id(number):
        return number


class WeightsOfZero(Everything):
    weights = (0,)
    id = str


class TinyWeights(Everything):
    weights = (0, 5e-324, 2e-323, 3e-322, 7e-322, 1e-320, 1e-300)


class OneKey(Names):
    @staticmethod
    def rows(rng):
        return [{"name": "a"}]


class NoRecords(Everything):
    @staticmethod
    def rows(rng):
        return []


class OnlyNameless(Everything):
    @staticmethod
    def rows(rng):
        rest = {"aliases": [" "], "weight": 0.5, "kind": "town", "country": "PL"}
        return [{"name": name, "id": f"x{name}x", **rest} for name in NAMELESS]


class Inputs(unittest.TestCase):
    def read(self, text, *flags):
        return Catalog(build(self, text.encode(), *flags, command="catalog").read_bytes())

    def test_a_blank_line_is_no_record(self):
        records = self.read("a\n\n \n\u200b\nb\n").records()
        self.assertEqual([(r.number, r.names) for r in records], [(0, ["a"]), (2, ["b"])])

    def test_equal_ids_are_refused(self):
        rows = {"name": "a", "id": 7}, {"name": "b", "id": "7"}
        self.assertRaises(Refused, build_json, self, rows, "--id", "id")

    def test_which_ids_of_a_table_are_integers(self):
        for id in "0", "-5", str(2**70), "007", "+1", "-0", "1.0", "x":
            catalog = self.read(f"name,id\na,{id}\n", "--key", "name", "--id", "id")
            self.assertEqual(catalog.ids, [id])
            is_integer = bool(re.fullmatch("0|-?[1-9][0-9]*", id))
            self.assertEqual(catalog.index.sections["catalog.rules"][16], is_integer, id)


class Folding(Encodings, unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        # Of the ideographs, the syllables of Hangul and private use, a sample is enough.
        bulk = re.compile("[\u3400-\u9fff\uac00-\uf8ff\U00017000-\U00018cff\U00020000-\U0002f7ff]")
        cls.chars = [
            char
            for char in map(chr, (*range(0x30000), *range(0xE0000, 0xE1000)))
            if unicodedata.category(char) not in ("Cn", "Cs")
            and (ord(char) % 29 == 0 or not bulk.match(char))
        ]

    def check(self, texts):
        """Each record's first entry is the key of its name, and a nameless one is left out."""
        path = build_json(self, ({"name": text} for text in texts), "--layout", "compact")
        catalog = Catalog(path.read_bytes())
        trie, pieces = catalog.index.layout.trie, catalog.index.alphabet.pieces
        keys, spelled = [], []
        for node in range(1, len(trie.depths)):
            spelled[trie.depths[node] - 1 :] = [pieces[trie.labels[node]]]
            if trie.keys[node]:
                keys.append(b"".join(spelled).decode())
        entries = reader.Packed(catalog.index.sections["catalog.entries"])
        rows = map(catalog.rows.row, range(len(catalog)))
        found = {number: keys[entries[entry]] for number, _, entry in rows}
        self.same(
            [(text, found.get(number, "")) for number, text in enumerate(texts)],
            [(text, fold(text)) for text in texts],
        )

    def test_examples(self):
        examples = {
            " São  Paulo! ": "sao paulo",
            "L'Haÿ-les-Roses": "lhay les roses",
            "GROẞ İı Ærø Łódź": "gross ii aero lodz",
            "ΟΔΌΣ οδός": "οδοσ οδοσ",
            "Acme™Co\xadop ½": "acme coop 1 2",
            "ｶﾞ": "\u30ac",
            "괅": "\u1100\u1169\u1161\u1105\u1100",
            "( ! )\u200b": "(!)",
            " \u200b\0": "",
        }
        self.assertEqual({text: fold(text) for text in examples}, examples)
        self.check(list(examples))

    def test_each_character(self):
        """A 0 on each side tells a space from a character that is dropped."""
        groups = (self.chars[i : i + 16] for i in range(0, len(self.chars), 16))
        self.check(["0".join(("", *group, "")) for group in groups])

    def test_names_that_leave_nothing(self):
        self.check([char for char in self.chars if fold(f"0{char}0") in ("00", "0 0")])

    def test_marks(self):
        rng = random.Random(3)
        marks = [char for char in self.chars if unicodedata.category(char)[0] == "M"]
        marks = [mark for mark in marks if fold(f"0{mark}") != "0"]
        ordered = list(filter(unicodedata.combining, marks))
        decomposed, kept = (unicodedata.normalize("NFD", char) for char in self.chars), set(marks)
        pairs = [parts for parts in decomposed if len(parts) > 1 and parts[-1] in kept]
        pools = marks, ordered, pairs, "".join(pairs), " -'a\u200d\u0301"
        texts = ["".join(map(rng.choice, rng.choices(pools, k=4))) for _ in range(2000)]
        texts += [parts[0] + between + parts[1:] for parts in pairs for between in "\u0301\u0f72"]
        self.check([*texts, *("a" + "\u0f72" * count + "\u094d" for count in (29, 30, 31))])


class OtherWriters(unittest.TestCase):
    """Catalogs that the command would not write: both readers take or refuse them alike."""

    @classmethod
    def setUpClass(cls):
        cls.path = build_json(cls, Everything.rows(random.Random(4)), *Everything.flags)
        cls.catalog = Catalog(cls.path.read_bytes())
        cls.sections = cls.catalog.index.sections

    def write(self, sections, version=2):
        file = container([(name, data, 0) for name, data in sections.items()], version)
        self.path.write_bytes(file)
        return file

    def check_refused(self, sections, cause, version=2):
        self.assertRaisesRegex(reader.FormatError, cause, Catalog, self.write(sections, version))
        self.assertRaises(Refused, ambitrie, "suggest", self.path, "an")

    def test_wider_fields_in_another_order(self):
        self.write(self.sections)
        expected = ambitrie("suggest", self.path, "an", "--where", "kind=town")
        self.assertTrue(expected)
        sections = dict(reversed(self.sections.items()))
        self.write(sections)
        self.assertEqual(status("verify", "--deep", self.path), 0)
        for part in "records", "entries", "postings", "cells", "holders":
            data = sections[f"catalog.{part}"]
            table = reader.Sums(data).rest if part in ("postings", "holders") else data
            sections[f"catalog.{part}"] = data.removesuffix(table) + widen(table, 41)
        query = {"text": "an", "where": [("kind", "town")]}
        self.assertEqual(Catalog(self.write(sections)).find(**query), self.catalog.find(**query))
        self.assertEqual(ambitrie("suggest", self.path, "an", "--where", "kind=town"), expected)

    def test_refusals(self):
        for rules, cause in ((2, 1), "version 2"), ((1, 2), "folding 2"):
            data = struct.pack("<II", *rules) + self.sections["catalog.rules"][8:]
            self.check_refused(self.sections | {"catalog.rules": data}, cause)
        self.check_refused(self.sections, "not a catalog", version=1)
        self.check_refused(self.sections | {"catalog.new": b""}, "catalog.new is unknown")
        for name in reader.CATALOG | reader.BEST:
            rest = {other: data for other, data in self.sections.items() if other != name}
            self.check_refused(rest, f"not a catalog|lacks {name}")
        self.check_refused(reader.read_sections(build(self, b"an\n").read_bytes()), "not a catalog")


class Frozen(unittest.TestCase):
    def test_towns(self):
        rows, answers = (
            [json.loads(line) for line in (FROZEN / name).read_bytes().splitlines()]
            for name in ("towns.jsonl", "towns.answers.jsonl")
        )
        self.assertGreater(len(answers), len(rows))
        for layout, kind in zip(LAYOUTS, (reader.Full, reader.Compact), strict=True):
            catalog = Catalog((FROZEN / f"towns.{layout}.ambi").read_bytes())
            self.assertIsInstance(catalog.index.layout, kind)
            self.assertEqual(
                list(catalog.records()), Model(rows, ("country", "kind"), True).records
            )
            for answer in answers:
                found = catalog.find(answer["text"], exact=True, lists=(NAMES,))
                self.assertEqual(sorted(record.id for record in found), answer["ids"], answer)

    def test_names(self):
        rows = [
            {"name": line.decode()} for line in (FROZEN / "names.txt").read_bytes().splitlines()
        ]
        catalog = Catalog((FROZEN / "names.full.ambi").read_bytes())
        self.assertEqual(list(catalog.records()), Model(rows, (), False).records)

    def test_command_line(self):
        command = sys.executable, HERE / "catalog_reader.py", FROZEN / "towns.full.ambi"
        printed = subprocess.check_output([*command, "PARIS", "--exact", "--where", "country=US"])
        self.assertEqual(printed, b"us-paris\tParis\tUS\ttown\n")
