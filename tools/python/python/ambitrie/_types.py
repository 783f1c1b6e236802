"""The exceptions, the result types and the names that annotations use."""

from collections.abc import Iterable
from os import PathLike
from typing import Any, Literal, NamedTuple, SupportsIndex, TypeAlias

Path: TypeAlias = str | PathLike[str]
Text: TypeAlias = str | bytes | bytearray
Pattern: TypeAlias = Text | Iterable[Text] | Iterable[SupportsIndex] | SupportsIndex
# The alphabet of a file decides between str, bytes and tuple[int, ...], so no checker can.
Key: TypeAlias = Any

AlphabetName: TypeAlias = Literal["chars", "bytes", "tokens", "ints"]
By: TypeAlias = Literal["keys", "weight", "occurrences", "paths"]
Form: TypeAlias = Literal["nfc", "nfkc"]
Format: TypeAlias = Literal[
    "lines", "nul", "table", "fasta", "fastq", "folded", "xml", "json", "edges", "counts"
]
Quotes: TypeAlias = bool | Literal["always"]
Layout: TypeAlias = Literal["full", "compact"]
Side: TypeAlias = Literal["left", "right"]


class Record(NamedTuple):
    """A key, with what was merged under it."""

    key: Key
    weight: int
    """The sum of the weights of its records."""
    values: tuple[Any, ...]
    """Their values in input order: bytes in an index of bytes, and else str."""
    distance: int | None
    """The edits or mismatches that the search needed, or None if it allows none."""


class Hit(NamedTuple):
    """One match in a key."""

    key: Key
    start: int
    """In symbols, from 0, on the stored strand."""
    end: int
    """The place after its last symbol."""
    pattern: int
    """The pattern's number, from 0. Those of `any_of` come last."""
    distance: int
    strand: Literal["+", "-"]
    """It is "-" if the pattern's reverse complement matches."""
    values: tuple[Any, ...]
    """Those of the key's records, such as the names of reads."""


def _member(self: tuple[Any, ...], key: Any) -> Any:
    """A member by its position, or by its name as in the JSON that the command prints."""
    if isinstance(key, str):
        return self._asdict()[key]  # type: ignore[attr-defined]
    return tuple.__getitem__(self, key)


class Suggestion(NamedTuple):
    """A record of a catalog that fits what has been typed.

    `it.name` is also `it["name"]`. For JSON, `it._asdict()` gives a dict.
    """

    id: int | str
    """An int if the ids of all the records were."""
    name: str
    weight: float
    fields: dict[str, str]
    typos: int
    matched: str
    """The name or alias that fitted best."""
    highlights: list[tuple[int, int]]
    """The start and the end of each part of `matched` that the text stands for."""


class Near(NamedTuple):
    """A record of a catalog whose name is near a text. `it.name` is also `it["name"]`."""

    id: int | str
    name: str
    weight: float
    fields: dict[str, str]
    distance: int
    """The edits between the text and its nearest name or alias, once both are folded."""


Suggestion.__getitem__ = Near.__getitem__ = _member  # type: ignore[method-assign]


class BadIndexError(ValueError):
    """A file or folder is no index or catalog, is damaged, or is of a newer format."""

    __module__ = "ambitrie"


class StaleIndexError(BadIndexError):
    """An index was replaced by another before a pickle or a worker could open it again."""

    __module__ = "ambitrie"


class InputError(ValueError):
    """An input file breaks the rules of its format, encoding or compression.

    `filename` names it, and `lineno` counts from 1. Either may be None.
    """

    __module__ = "ambitrie"

    def __init__(self, message: str, filename: str | None = None, lineno: int | None = None):
        super().__init__(message)
        self.filename = filename
        self.lineno = lineno


class InputWarning(UserWarning):
    """An input may not have been read as its author meant."""

    __module__ = "ambitrie"
