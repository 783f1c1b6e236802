import pathlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, SupportsIndex, TypedDict, final, overload, type_check_only

from typing_extensions import Self, Unpack

from ambitrie._build import Readable
from ambitrie._types import (
    AlphabetName,
    By,
    Form,
    Format,
    Hit,
    Key,
    Layout,
    Near,
    Path,
    Pattern,
    Quotes,
    Record,
    Side,
    Suggestion,
    Text,
)

__all__ = [
    "VERSION",
    "Alphabet",
    "Builder",
    "Catalog",
    "CatalogBuilder",
    "Cursor",
    "Index",
    "Reader",
    "Staging",
    "load_catalog",
    "open",
    "open_catalog",
    "open_part",
    "read_manifest",
    "refind",
    "reopen",
    "reopen_catalog",
]

VERSION: str

@type_check_only
class _Flags(TypedDict, total=False):
    prefix: bool
    suffix: bool
    exact: bool
    whole_words: bool
    basename: bool
    ignore_case: bool
    smart_case: bool
    ignore_accents: bool
    glob: bool
    regex: bool
    swaps: bool
    iupac: bool
    both_strands: bool
    fuzzy: int | None
    mismatches: int | None
    none_of: Iterable[Pattern] | None

def open(path: Path, *, verify: bool = False) -> Index: ...

@final
class Index:
    @property
    def path(self) -> pathlib.Path: ...
    @property
    def alphabet(self) -> AlphabetName: ...
    @property
    def delimiter(self) -> str | None: ...
    @property
    def layout(self) -> Layout: ...
    @property
    def shards(self) -> int: ...
    @property
    def closed(self) -> bool: ...
    def close(self) -> None: ...
    def count(
        self,
        pattern: Pattern,
        /,
        *,
        by: By = "keys",
        **flags: Unpack[_Flags],
    ) -> int: ...
    @overload
    def count_many(
        self,
        patterns: Iterable[Pattern],
        /,
        *,
        by: By = "keys",
        threads: int | None = 1,
        as_array: Literal[False] = False,
        **flags: Unpack[_Flags],
    ) -> list[int]: ...
    # An array is Any, so that a checker needs no NumPy.
    @overload
    def count_many(
        self,
        patterns: Iterable[Pattern],
        /,
        *,
        by: By = "keys",
        threads: int | None = 1,
        as_array: bool,
        **flags: Unpack[_Flags],
    ) -> Any: ...
    def search(
        self,
        *patterns: Pattern,
        any_of: Iterable[Pattern] | None = None,
        limit: int | None = None,
        top: int | None = None,
        **flags: Unpack[_Flags],
    ) -> Iterator[Key]: ...
    def records(
        self,
        *patterns: Pattern,
        any_of: Iterable[Pattern] | None = None,
        limit: int | None = None,
        top: int | None = None,
        **flags: Unpack[_Flags],
    ) -> Iterator[Record]: ...
    def get(self, key: Pattern, /) -> Record | None: ...
    def locate(self, pattern: Pattern, /, **flags: Unpack[_Flags]) -> Iterator[tuple[int, Key]]: ...
    def hits(
        self,
        *patterns: Pattern,
        any_of: Iterable[Pattern] | None = None,
        **flags: Unpack[_Flags],
    ) -> Iterator[Hit]: ...
    def locate_nodes(self, pattern: Pattern, /) -> Iterator[tuple[int, Key]]: ...
    def cursor(self) -> Cursor: ...
    def find(self, pattern: Pattern, /) -> Cursor | None: ...
    def context(
        self, pattern: Pattern, /, side: Side, *, by: By = "keys", limit: int | None = None
    ) -> list[tuple[Any, int]]: ...
    def overlaps(self, text: Pattern, /, *, min_length: int = 1) -> list[tuple[int, Key]]: ...
    def scan(
        self,
        text: Pattern,
        /,
        *,
        longest: bool = False,
        whole_words: bool = False,
        ignore_case: bool = False,
    ) -> list[tuple[int, Key]]: ...
    def prefixes_of(self, text: Pattern, /) -> list[Key]: ...
    def verify(self, *, deep: bool = False) -> None: ...
    def __len__(self) -> int: ...
    def __contains__(self, key: object, /) -> bool: ...
    def __iter__(self) -> Iterator[Key]: ...
    def __enter__(self) -> Self: ...
    def __exit__(self, *_exception: object) -> None: ...
    def __reduce__(self) -> tuple[Callable[..., Index], tuple[str, int]]: ...

@final
class Cursor:
    @property
    def pattern(self) -> Key: ...
    def extend_left(self, symbols: Pattern) -> Cursor | None: ...
    def extend_right(self, symbols: Pattern) -> Cursor | None: ...
    def drop_left(self) -> Cursor | None: ...
    def drop_right(self) -> Cursor | None: ...
    def count(self, *, by: By = "keys") -> int: ...
    def keys(self) -> Iterator[Key]: ...
    def context(
        self, side: Side, *, by: By = "keys", limit: int | None = None
    ) -> list[tuple[Any, int]]: ...
    def __len__(self) -> int: ...
    def __bool__(self) -> bool: ...

# The rest serves the package itself.

def reopen(path: Path, fingerprint: int, was_sent: bool = False) -> Index: ...
def refind(owner: Index, symbols: list[str | bytes | int]) -> Cursor: ...
def read_manifest(path: Path) -> tuple[int, int]: ...
def open_part(path: Path, fingerprint: int, start: int, stop: int) -> Index: ...

@final
class Alphabet:
    def __new__(
        cls,
        alphabet: AlphabetName | None,
        delimiter: Text | None,
        normalize: Form | None,
        uppercase: bool,
        reader: Reader | None = None,
        names: list[str] | None = None,
    ) -> Alphabet: ...
    def sort_key(self, key: Pattern) -> bytes: ...
    def text(self, key: Pattern) -> bytes: ...

@final
class Reader:
    def __new__(
        cls,
        format: Format | None,
        encoding: str | None,
        key: str | int | None,
        weight: str | int | None,
        value: str | int | None,
        separator: str | None,
        markup: tuple[Quotes, bool, str | None, str | None],
    ) -> Reader: ...

@final
class Builder:
    def __new__(
        cls,
        path: Path,
        alphabet: Alphabet,
        layout: Layout,
        shards: int | None = None,
        memory: int | str | None = None,
        threads: int | None = None,
    ) -> Builder: ...
    @staticmethod
    def updating(
        path: Path, removes: bool, memory: int | str | None, threads: int | None
    ) -> Builder: ...
    @staticmethod
    def merging(
        indexes: list[Path],
        path: Path,
        layout: Layout | None,
        shards: int | None,
        memory: int | str | None,
        threads: int | None,
    ) -> Builder: ...
    def watch(self, total: int | None) -> None: ...
    def add(
        self,
        keys: Iterable[Pattern],
        weights: Iterable[SupportsIndex | float] | None,
        values: Iterable[Text | int | None] | None,
        blame: Callable[[Exception, int], object],
    ) -> None: ...
    def read(
        self, reader: Reader, name: str, file: Readable
    ) -> tuple[int, list[tuple[str, str]], list[str]]: ...
    def write(self) -> int: ...
    def close(self) -> None: ...

@final
class Staging:
    def __new__(cls, path: Path, layout: Layout) -> Staging: ...
    @property
    def folder(self) -> pathlib.Path: ...
    def commit(self, names: list[str]) -> None: ...
    def close(self) -> None: ...

@final
class Catalog:
    def suggest(
        self,
        text: str,
        *,
        top: int = 10,
        where: Mapping[str, Any] | None = None,
        fuzzy: int | None = None,
    ) -> list[Suggestion]: ...
    def nearest(
        self,
        text: str,
        *,
        top: int = 1,
        where: Mapping[str, Any] | None = None,
        fuzzy: int | None = None,
    ) -> list[Near]: ...
    def nearest_many(
        self,
        texts: Iterable[Any],
        *,
        top: int = 1,
        where: Mapping[str, Any] | None = None,
        fuzzy: int | None = None,
        fields: Sequence[str] | None = None,
        threads: int | None = None,
    ) -> dict[str, list[Any]]: ...
    @property
    def path(self) -> pathlib.Path | None: ...
    @property
    def fields(self) -> tuple[str, ...]: ...
    @property
    def layout(self) -> Layout: ...
    @property
    def closed(self) -> bool: ...
    def close(self) -> None: ...
    def verify(self, *, deep: bool = False) -> None: ...
    def __len__(self) -> int: ...
    def __enter__(self) -> Self: ...
    def __exit__(self, *_exception: object) -> None: ...
    def __reduce__(self) -> tuple[Any, ...]: ...

def open_catalog(path: Path, *, verify: bool = True) -> Catalog: ...
def reopen_catalog(path: Path, header: bytes, verify: bool, was_sent: bool = False) -> Catalog: ...
def load_catalog(data: bytes) -> Catalog: ...

@final
class CatalogBuilder:
    def __new__(
        cls, path: Path | None, layout: Layout, any_order: bool, threads: int | None
    ) -> CatalogBuilder: ...
    def add(
        self, rows: Iterable[tuple[Any, ...]], has_ids: bool, fields: list[str]
    ) -> tuple[list[int], list[int]]: ...
    def read(
        self,
        columns: tuple[str | int | None, list[str | int], str | None, list[str | int]],
        reader: Reader,
        name: str,
        file: Readable,
    ) -> tuple[int, list[tuple[str, str]], list[str]]: ...
    def finish(self) -> Catalog: ...
