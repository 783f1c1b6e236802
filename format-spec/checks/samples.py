"""The records whose indexes are checked. Together they reach each case of the specification."""

import unittest

from .sample import Sample


def plain(keys):
    return [(key, 1, None) for key in keys]


def words(rng, letters, count, longest):
    return [rng.choices(letters, k=rng.randint(1, longest)) for _ in range(count)]


class Characters(Sample, unittest.TestCase):
    rules, run_length = b"\0\0\0", 512
    shows = ("codes past the table", "large nodes", "bit columns", "short patterns")

    @staticmethod
    def spell(code):
        return chr(code).encode() if code < 0x110000 else bytes([code - 0x110000])

    @staticmethod
    def records(rng):
        letters = [*map(ord, "aaaabbb é語🌲"), 0x110080, 0x1100FF]
        return plain(words(rng, letters, 600, 10))


class NoKeys(Characters):
    run_length = 256
    shows = ()

    @staticmethod
    def records(rng):
        return []


class OneSymbol(Characters):
    run_length = 256
    shows = ("large nodes", "bit columns", "depths of two bytes")

    @staticmethod
    def records(rng):
        return plain([b"a" * 511])


class DeepBytes(Sample, unittest.TestCase):
    """Long keys that branch, and many rare symbols."""

    flags = ("--alphabet", "bytes")
    rules, run_length = b"\1\0\0", 2**14
    shows = (
        *("several long paths", "several groups", "depths of two bytes", "late siblings"),
        *("bit columns", "rare symbols"),
    )

    @staticmethod
    def spell(code):
        return bytes([code])

    @staticmethod
    def records(rng):
        keys = [rng.choices(b"\1\2", k=2400)]
        for parent, shared, more in ((0, 700, 1300), (1, 800, 1200), (0, 0, 1100), (0, 1100, 1150)):
            keys.append(keys[parent][:shared] + rng.choices(b"\1\2", k=more))
        for key in rng.choices(keys, k=12):
            keys.append(key[: rng.randrange(len(key))] + rng.choices(b"\1\2", k=100))
        return plain(keys + [[byte] for byte in range(14, 256)])


class WeightedTokens(Sample, unittest.TestCase):
    """A table with huge weights, zero weights, values, empty tokens, and symbols of two bytes."""

    flags = ("--delimiter", "::", "--separator", ",", "--key", "1", "--weight", "2", "--value", "3")
    rules, run_length, separator = b"\2\0\0::", 2**15, b"::"
    shows = ("widths 0 and 64 in weights.sums", "width 64 in counts.weight_added", "late siblings")
    spell = bytes

    @classmethod
    def line(cls, key, weight, value):
        return b"%s,%d,%s" % (cls.text(key), weight, value)

    @staticmethod
    def records(rng):
        tokens = [b"%x" % i for i in range(300)]
        phrase = [b"", b"usr", b"", b"two words", *rng.choices(tokens, k=12)]
        keys = words(rng, tokens + tokens[:3] * 200, 500, 6)
        keys += [[token, *phrase] for token in tokens[:100]] + [phrase, [b"usr", b""]]
        records = [(key, rng.randrange(5), b"v" * rng.randrange(4)) for key in keys]
        return records + [(phrase, 2**57, b"heavy")] + [([b"~", t], 0, b"") for t in tokens]


class HeavyWords(Characters):
    """Four symbols, of which one is rare, and many large amounts."""

    flags = ("--separator", ",", "--key", "1", "--weight", "2")
    run_length = 256
    shows = (
        "thin bit columns",
        "rare symbols in several runs",
        "several blocks of large amounts",
    )

    @classmethod
    def line(cls, key, weight, value):
        return b"%s,%d" % (cls.text(key), weight)

    @staticmethod
    def records(rng):
        keys = words(rng, b"aaaaaabbbc", 500, 16) + [
            [*key, *b"d"] for key in words(rng, b"ab", 6, 9)
        ]
        return [(key, 2 ** rng.randrange(32), None) for key in keys]


class SpacedTokens(Sample, unittest.TestCase):
    """The most symbols whose rare entries are lanes."""

    flags = ("--alphabet", "tokens")
    rules, run_length, separator = b"\2\0\0", 2**16, b" "
    shows = ("rare symbols", "late siblings")
    spell = bytes

    @staticmethod
    def records(rng):
        tokens = [b"w%d" % i for i in range(2**14)]
        return plain([[token] for token in tokens] + words(rng, tokens[:5], 100, 6))


class Integers(Sample, unittest.TestCase):
    """Enough symbols for lanes of four bytes and packed entries, and places for two bases."""

    flags = ("--alphabet", "ints")
    rules, run_length, separator = b"\3\0\0", 2**21, b" "
    shows = ("rare symbols", "several bases")

    @staticmethod
    def spell(number):
        return b"%d" % number

    @staticmethod
    def records(rng):
        common = [0, 7, 256, 2**32, 2**64 - 1]
        keys = [range(first, first + 8) for first in range(0, 2**16, 8)]
        scattered = [[*key, 7] for key in keys[::3]]
        return plain(keys + scattered + words(rng, common, 400, 12))


class FullByte(Integers):
    """The most symbols that lanes of one byte hold."""

    run_length = 2**14
    shows = ("byte columns", "rare symbols")

    @staticmethod
    def records(rng):
        return plain([range(256), *words(rng, range(256), 100, 8)])
