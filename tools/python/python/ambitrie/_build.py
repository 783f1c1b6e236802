"""Builds an index in this process, from iterables or from files."""

import errno
import io
import logging
import operator
import os
import stat
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, nullcontext
from itertools import chain
from typing import Protocol, SupportsIndex, TypeAlias, runtime_checkable

from ambitrie import _native
from ambitrie._blame import blame
from ambitrie._columns import plain
from ambitrie._native import Index
from ambitrie._types import (
    AlphabetName,
    Form,
    Format,
    InputWarning,
    Layout,
    Path,
    Pattern,
    Quotes,
    Text,
)

STRINGS = (str, bytes, bytearray)


@runtime_checkable
class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


Input: TypeAlias = Path | Readable


def build(
    keys: Iterable[Pattern],
    path: Path,
    *,
    weights: Iterable[SupportsIndex | float] | None = None,
    values: Iterable[Text | int | None] | None = None,
    alphabet: AlphabetName | None = None,
    delimiter: Text | None = None,
    normalize: Form | None = None,
    uppercase: bool = False,
    layout: Layout = "full",
    shards: int | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
) -> Index:
    """Write the index of `keys` to `path`, and open it.

    Keys come in any order and are read once. Equal keys merge: their weights add, and their
    values keep their order. The index appears whole or not at all.

    Args:
        keys: Each is a str, bytes, or a sequence of tokens or of integers. Like the next two, it
            may be a column of pandas, Polars, Arrow or NumPy.
        weights: A whole number from 0 for each key. By default each weighs 1.
        values: A str, bytes, an int or None for each key. An int is kept in decimal.
        alphabet: What a symbol is. By default the first key decides.
        delimiter: What stands between tokens or integers. By default, white space.
        normalize: The Unicode form of the keys, and of every later pattern.
        uppercase: Put the ASCII letters of keys and patterns in upper case.
        layout: "compact" gives the same answers from a much smaller file. A step of a cursor
            to the left, a drop, and listing matches take longer there.
        shards: Write a folder of so many shards instead of one file.
        memory: Write a folder of shards, using at most so many bytes of memory, or a size
            such as "512M". Without it, a RuntimeWarning says early if the build will not fit.
        threads: The most threads to use. By default, one for each core.
    """
    check_columns("build", keys=keys, weights=weights, values=values)
    total = known_length(keys)
    if alphabet is None:
        alphabet, keys = guess_alphabet(keys, delimiter)
    rules = _native.Alphabet(alphabet, delimiter, normalize, uppercase)
    with closing(_native.Builder(path, rules, layout, shards, memory, threads)) as builder:
        builder.watch(total)
        add_keys(builder, keys, weights, values)
        builder.write()
    return _native.open(path)


def known_length(keys: object) -> int | None:
    try:
        return operator.length_hint(keys) or None
    except Exception:
        return None  # It only serves a forecast, and a stream may refuse to tell.


def add_keys(
    builder: _native.Builder,
    keys: Iterable[Pattern],
    weights: Iterable[SupportsIndex | float] | None,
    values: Iterable[Text | int | None] | None,
) -> None:
    columns = plain(keys), plain(weights), plain(values)
    builder.add(*columns, lambda error, number: blame(error, "record", number))


def check_columns(verb: str, **columns: object) -> None:
    for name, column in columns.items():
        check_column(verb, name, column)


def check_column(verb: str, name: str, column: object) -> None:
    """Refuses what can be iterated, but would not give the items that its owner has in mind."""
    if isinstance(column, (*STRINGS, os.PathLike, io.IOBase)):
        remedy = f"{verb}_from_files() reads files" if name == "keys" else "give one for each key"
    elif hasattr(type(column), "columns"):
        remedy = "give one of its columns"
    elif isinstance(column, Mapping) and name != "keys":
        remedy = "give its values(), in the order of the keys"
    else:
        return
    raise TypeError(f"{name} must be an iterable of {name}, not {type(column).__name__}; {remedy}")


def guess_alphabet(
    keys: Iterable[Pattern], delimiter: Text | None
) -> tuple[AlphabetName, Iterator[Pattern]]:
    """The alphabet of the first key that shows one, and all the keys again."""
    keys = iter(plain(keys))
    seen: list[Pattern] = []
    found: AlphabetName | None = None
    for key in keys:
        if isinstance(key, STRINGS):
            seen.append(key)
            found = "chars" if isinstance(key, str) else "bytes"
            found = found if delimiter is None else "tokens"
            break
        if not isinstance(key, Iterable):
            kind = type(key).__name__
            error = TypeError(
                f"a key must be str, bytes or a sequence of tokens or int, not {kind}"
            )
            raise blame(error, "record", len(seen))
        symbols = list(key)
        seen.append(symbols)
        if symbols:
            found = "tokens" if isinstance(symbols[0], STRINGS) else "ints"
            break
    return found or ("chars" if not seen and delimiter is None else "tokens"), chain(seen, keys)


def build_from_files(
    inputs: Input | Iterable[Input],
    path: Path,
    *,
    format: Format | None = None,
    encoding: str | None = None,
    key: str | int | None = None,
    weight: str | int | None = None,
    value: str | int | None = None,
    separator: str | None = None,
    quotes: Quotes = True,
    escape: bool = False,
    comment: str | None = None,
    records: str | None = None,
    alphabet: AlphabetName | None = None,
    delimiter: Text | None = None,
    normalize: Form | None = None,
    uppercase: bool = False,
    layout: Layout = "full",
    shards: int | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
) -> Index:
    """Write the index of some files to `path` as `ambitrie build` does, and open it.

    The arguments from `alphabet` on are those of `build`, but the format chooses the default
    alphabet. What is doubtful but readable gives an InputWarning. The logger "ambitrie" hears,
    at level INFO, how many rows were skipped and why.

    Args:
        inputs: A path or a binary file, or several. gzip, zstd, xz and bzip2 are unpacked.
        format: What a record is. By default each file's extension decides, or else a line.
        encoding: The name of the inputs' encoding. A byte-order mark overrides it.
        key, weight, value: The columns of a table: names in its header, or numbers from 1.
            In JSON records they are members, or JSON Pointers if they start with "/".
        separator: The character between columns, or "blanks" for runs of spaces and tabs. By
            default tab, ",", ";" or "|", whichever fits.
        quotes: Whether a quotation mark can start a quoted cell. With "always" it does so even
            between tabs or blanks, whatever the cell holds.
        escape: Whether lines and cells have the backslash escapes of a database's dump.
        comment: What the lines to skip start with, such as "#".
        records: A JSON Pointer to the array of records in each JSON document.

    Raises:
        InputError: An input breaks the rules of its format.
    """
    sources = list_inputs(inputs, path)
    markup = (quotes, escape, comment, records)
    reader = _native.Reader(format, encoding, key, weight, value, separator, markup)
    names = [name for name, _ in sources]
    rules = _native.Alphabet(alphabet, delimiter, normalize, uppercase, reader, names)
    with closing(_native.Builder(path, rules, layout, shards, memory, threads)) as builder:
        builder.watch(total_size(source for _, source in sources))
        if not read_inputs(builder.read, reader, sources, stacklevel=3):
            message = "the input has no records, so the index is empty"
            warnings.warn(message, InputWarning, stacklevel=2)
        builder.write()
    return _native.open(path)


def list_inputs(inputs: Input | Iterable[Input], output: Path | None) -> list[tuple[str, Input]]:
    """Each input, after its name."""
    is_one = isinstance(inputs, (*STRINGS, os.PathLike, Readable))
    sources: list[Input] = [inputs] if is_one else list(inputs)  # type: ignore[arg-type, list-item]
    return [(check_input(source, output), source) for source in sources]


def read_inputs(
    read: Callable[[_native.Reader, str, Readable], tuple[int, list[tuple[str, str]], list[str]]],
    reader: _native.Reader,
    sources: list[tuple[str, Input]],
    stacklevel: int,
) -> int:
    """Returns the number of records."""
    records, warned = 0, set()
    for name, source in sources:
        with opened(source) as file:
            count, doubts, skipped = read(reader, name, file)
        records += count
        if skipped:
            logging.getLogger("ambitrie").info("%s: skipped rows: %s", name, ", ".join(skipped))
        for kind, message in doubts:
            if kind not in warned:
                warned.add(kind)
                warnings.warn(message, InputWarning, stacklevel=stacklevel)
    return records


def total_size(sources: Iterable[Input]) -> int | None:
    """The bytes that are to be read, if all the inputs are paths of regular files."""
    total = 0
    for source in sources:
        if isinstance(source, Readable) or not stat.S_ISREG((status := os.stat(source)).st_mode):
            return None
        total += status.st_size
    return total


def check_input(source: Input, output: Path | None) -> str:
    """The name of `source`, once it is known to be there and not to be the output."""
    if isinstance(source, Readable):
        name = getattr(source, "name", None)
        name = os.fsdecode(name) if isinstance(name, (str, bytes, os.PathLike)) else "<file>"
    else:
        name = os.fsdecode(source)
        os.stat(name)
        if os.path.isdir(name):
            raise IsADirectoryError(errno.EISDIR, "this is a folder; name the files in it", name)
    if (
        output
        and os.path.exists(name)
        and os.path.exists(output)
        and os.path.samefile(name, output)
    ):
        raise ValueError(f"{output}: this is also an input, which the index would replace")
    return name


def opened(source: Input) -> AbstractContextManager[Readable]:
    # A buffered read of a pipe would wait for more, and not look for signals meanwhile.
    return nullcontext(source) if isinstance(source, Readable) else open(source, "rb", buffering=0)
