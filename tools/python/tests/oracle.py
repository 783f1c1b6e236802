"""Brute force over keys as tuples of symbols, and seeded random records to apply it to."""

import random
from collections import Counter

COUNTS = ["keys", "weight", "occurrences", "paths"]

# Within each alphabet, Python's order is that of the index.
SYMBOLS = {
    "chars": ["\0", "a", "b", "é", "語", "😀"],
    "bytes": [0, 10, 97, 128, 255],
    "tokens": ["a", "a!", "ab", "b", "żółw"],
    "ints": [0, 2, 10, 256, 2**64 - 1],
}


class Oracle:
    def __init__(self, alphabet, seed, size=None):
        self.alphabet = alphabet
        self.random = random.Random(seed)
        self.symbols = self.random.sample(SYMBOLS[alphabet], self.random.randint(2, 4))
        size = self.random.randint(1, 60) if size is None else size
        self.records = [
            (self.string(8), self.random.randint(0, 5), self.random.choice([None, f"v{number}"]))
            for number in range(size)
        ]
        self.weights = Counter()
        for key, weight, _ in self.records:
            self.weights[key] += weight
        self.keys = sorted(self.weights)

    def string(self, longest):
        return tuple(self.random.choices(self.symbols, k=self.random.randint(0, longest)))

    def patterns(self):
        absent = tuple(SYMBOLS[self.alphabet])
        return [(), absent, *(self.string(4) for _ in range(12))]

    def given(self, symbols):
        """The form in which a user passes a key or pattern."""
        return {"chars": "".join, "bytes": bytes}.get(self.alphabet, list)(symbols)

    def shown(self, symbols):
        """The form in which it comes back."""
        forms = {"chars": "".join, "bytes": bytes, "tokens": " ".join, "ints": tuple}
        return forms[self.alphabet](symbols)

    def columns(self):
        keys, weights, values = zip(*self.records, strict=True)
        return [self.given(key) for key in keys], weights, values

    def values(self, key):
        values = [value for other, _, value in self.records if other == key and value]
        return tuple(value.encode() if self.alphabet == "bytes" else value for value in values)

    def matches(self, pattern, prefix=False, suffix=False, exact=False):
        return [
            (key, offset)
            for key in self.keys
            for offset in range(len(key) - len(pattern) + 1)
            if key[offset : offset + len(pattern)] == pattern
            and (offset == 0 or not (prefix or exact))
            and (offset + len(pattern) == len(key) or not (suffix or exact))
        ]

    def holders(self, pattern, **anchor):
        return sorted({key for key, _ in self.matches(pattern, **anchor)})

    def count(self, pattern, by="keys", **anchor):
        matches = self.matches(pattern, **anchor)
        keys = {key for key, _ in matches}
        return {
            "keys": len(keys),
            "weight": sum(self.weights[key] for key in keys),
            "occurrences": sum(self.weights[key] for key, _ in matches),
            "paths": len({key[: offset + len(pattern)] for key, offset in matches}),
        }[by]

    def context(self, pattern, side, by):
        longer = {s: (s, *pattern) if side == "left" else (*pattern, s) for s in self.symbols}
        found = sorted((-self.count(p, by), s) for s, p in longer.items() if self.matches(p))
        return [(s if self.alphabet == "ints" else self.shown([s]), -count) for count, s in found]

    def overlaps(self, text, min_length):
        def occurs(start, end):
            return start >= 0 and end <= len(text) and bool(self.matches(text[start:end]))

        return [
            (start, self.shown(text[start:end]))
            for start in range(len(text))
            for end in range(start + max(min_length, 1), len(text) + 1)
            if occurs(start, end) and not occurs(start - 1, end) and not occurs(start, end + 1)
        ]


def distance(pattern, key, whole):
    """The fewest edits from `pattern` to the whole of `key`, or else to any piece of it."""
    row = list(range(len(key) + 1)) if whole else [0] * (len(key) + 1)
    for symbol in pattern:
        above, row = row, [row[0] + 1]
        for at, other in enumerate(key):
            row.append(min(above[at] + (symbol != other), above[at + 1] + 1, row[-1] + 1))
    return row[-1] if whole else min(row)


def assert_same_records(index, oracle):
    expected = [(oracle.shown(k), oracle.weights[k], oracle.values(k), None) for k in oracle.keys]
    assert list(index.records()) == expected
