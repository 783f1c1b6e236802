"""Builds a catalog, from columns or from files."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import repeat
from typing import Any, TypeAlias

from ambitrie import _native
from ambitrie._build import Input, list_inputs, read_inputs
from ambitrie._columns import cells
from ambitrie._native import Catalog
from ambitrie._types import Format, InputWarning, Layout, Path, Quotes

Column: TypeAlias = str | int

_ENDED = object()


def catalog(
    names: Iterable[Any],
    path: Path | None = None,
    *,
    ids: Iterable[Any] | None = None,
    weights: Iterable[Any] | None = None,
    aliases: Iterable[Any] | None = None,
    fields: Mapping[str, Iterable[Any]] | None = None,
    any_order: bool = False,
    layout: Layout = "full",
    threads: int | None = None,
) -> Catalog:
    """Build a catalog with a record for each of `names`, and open it.

    Each column may be one of pandas, Polars, Arrow or NumPy, or any iterable. They are read in
    step, by position. A record with no name and no alias is left out, with an InputWarning.

    Args:
        path: The file to write, whole or not at all. With none, the catalog stays in memory.
        ids: A distinct int or str for each record. By default, its position.
        weights: Its popularity: any number from 0, and 0 where it is missing. By default, 1.
        aliases: For each record, other text that finds it: a str, several, or none.
        fields: Columns of text that is kept and can be filtered on, by their names.
        any_order: Let `nearest` take a name's words in any order: "Smith, John" is "John Smith".
        layout: "compact" gives the same answers from a smaller file.
        threads: The most threads to use. By default, one for each core.
    """
    if fields is not None and not hasattr(fields, "items"):
        raise TypeError(f"fields must be a dict of columns, not {type(fields).__name__}")
    named = dict(fields.items()) if fields is not None else {}
    columns = {"ids": ids, "weights": weights, "aliases": aliases}
    columns |= {f"values of {name!r}": column for name, column in named.items()}
    given = {role: cells(it, role) for role, it in columns.items() if it is not None}
    builder = _native.CatalogBuilder(path, layout, any_order, threads)
    rows = _rows(cells(names, "names"), given, list(columns))
    nameless, only_signs = builder.add(rows, ids is not None, list(named))
    for places, fate in [
        (nameless, "no name, and left out"),
        (only_signs, "no letter or digit in the name, so that only punctuation finds it"),
    ]:
        if places:
            count = "1 record" if len(places) == 1 else f"{len(places):,} records"
            message = f"{count} with {fate}; the first is at index {places[0]}"
            warnings.warn(message, InputWarning, stacklevel=2)
    return builder.finish()


def _rows(
    names: Iterator[Any], given: dict[str, Iterator[Any]], roles: list[str]
) -> Iterator[tuple[Any, ...]]:
    columns = [given.get(role, repeat(1 if role == "weights" else None)) for role in roles]
    for name in names:
        row = [next(column, _ENDED) for column in columns]
        for role, cell in zip(roles, row, strict=True):
            if cell is _ENDED:
                raise ValueError(f"there are fewer {role} than names")
        yield name, *row[:3], row[3:]
    for role, rest in given.items():
        if next(rest, _ENDED) is not _ENDED:
            raise ValueError(f"there are more {role} than names")


def catalog_from_files(
    inputs: Input | Iterable[Input],
    path: Path | None = None,
    *,
    key: Column | None = None,
    id: Column | None = None,
    weight: Column | None = None,
    aliases: Column | Iterable[Column] = (),
    alias_separator: str | None = None,
    fields: Column | Iterable[Column] = (),
    format: Format | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    quotes: Quotes = True,
    escape: bool = False,
    comment: str | None = None,
    records: str | None = None,
    any_order: bool = False,
    layout: Layout = "full",
    threads: int | None = None,
) -> Catalog:
    """Build a catalog of some files as `ambitrie catalog` does, and open it.

    With no `key`, each line is a name. The other arguments are those of `catalog` and of
    `build_from_files`.

    Args:
        key, id, weight: The columns of the name, the id and the weight.
        aliases, fields: One column, or several.
        alias_separator: The character between the aliases of one cell.
    """
    sources = list_inputs(inputs, path)
    markup = (quotes, escape, comment, records)
    reader = _native.Reader(format, encoding, key, weight, None, separator, markup)
    builder = _native.CatalogBuilder(path, layout, any_order, threads)
    columns = (id, _listed(aliases), alias_separator, _listed(fields))
    if not read_inputs(partial(builder.read, columns), reader, sources, stacklevel=3):
        message = "the input has no records, so the catalog is empty"
        warnings.warn(message, InputWarning, stacklevel=2)
    return builder.finish()


def _listed(columns: Column | Iterable[Column]) -> list[Column]:
    return [columns] if isinstance(columns, (str, int)) else list(columns)
