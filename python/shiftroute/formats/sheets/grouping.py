"""Makes one stop of a customer's order lines."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress

from shiftroute.errors import InputError

from .findings import listed_rows
from .given_columns import find_columns, no_such_column, shell_word
from .grid import Cell, cell_text, folded, quoted
from .headers import Column
from .loads import Load
from .places import Places, Point
from .priorities import parse_priority
from .quantities import CellError, tidy
from .table import Table
from .times import parse_moment, parse_windows
from .wording import wording

_SAME_PLACE = 1e-4  # In degrees: about ten metres.
_CONFLICTS_NAMED = 20
# Lines may differ in these, which are added up, joined, or taken at their most. In all else they must agree.
_COMBINED = ("load", "duration", "priority", "number", "skills", "type", "depot", "coordinate", "pair")

Lines = list[int]


def group_lines(table: Table, header: str | None, places: Places, loads: list[Load]) -> None:
    """By the column under `header`, or else where a customer's name is merged over several rows.

    The table, the places and the loads have a row for each stop afterwards.
    """
    key = _key_column(table, header) if header is not None else None
    name = table.find("name")
    keys: Sequence[Hashable] = (
        [folded(text) for text in table.texts(key)] if key else table.merged_tops(name or places.column)
    )
    customers: dict[Hashable, Lines] = defaultdict(list)
    for row, value in enumerate(keys):
        customers[value or (row,)].append(row)
    _doubt_shared_loads(table, keys, loads)
    if len(customers) == len(table):
        if key is None:
            _hint(table, places)
        return
    groups = sorted(_agreeing(table, key, list(customers.values()), places))
    table.note(
        f"{len(table):,} rows make {len(groups):,} stop{'s' * (len(groups) > 1)}, "
        + (f"by {table.label(key)}" if key else "as their cells are merged")
    )
    places.points[:] = [next(filter(None, (places.points[row] for row in rows)), None) for rows in groups]
    for load in loads:
        for amounts, column in zip((load.demand, load.pickup), load.columns, strict=True):
            _doubt_repeated_total(table, column, amounts, groups)
            amounts[:] = _added(amounts, table.merged_tops(column), groups)
    # An order's number names no customer, but a customer's name may well be spelled in two ways.
    names_lines = name is None or (not wording(name.header).has("stop") and _varies(table, name, groups))
    if key and key.name in ("", "name") and names_lines:
        if name:
            table.reassign(name, None)
        table.reassign(key, "name")
    _merge_cells(table, key, groups)


def _doubt_shared_loads(table: Table, keys: Sequence[Hashable], loads: list[Load]) -> None:
    for column in (column for load in loads for column in load.columns if column and table.grid.merged):
        owners: dict[int, Hashable] = {}
        cells = zip(table.merged_tops(column), keys, table.row_numbers, table.texts(column), strict=True)
        if shared := [
            number for top, key, number, text in cells if owners.setdefault(top, key) != key and text
        ]:
            table.doubt(
                f"{table.label(column)} is merged over several stops, in {listed_rows(shared)}; "
                "each of them gets the whole load"
            )


def _key_column(table: Table, header: str) -> Column:
    if not isinstance(header, str):
        raise InputError(f"group_by must be a header, not {type(header).__name__}")
    if not (found := find_columns(table, header)):
        raise InputError(no_such_column("--group-by", header, table))
    return found[0]


def _rules(table: Table) -> list[Column]:
    return [c for c in table.columns if c.field and c.field.holds not in _COMBINED and c.name != "name"]


def _comparable(table: Table, column: Column) -> list[object]:
    """So that 8:00 agrees with 08:00. None for an empty cell, which agrees with any."""
    values: dict[str, object] = {}
    for text in set(table.texts(column)):
        values[text] = folded(text).strip("-") or None
        with suppress(CellError):
            if column.field and column.field.holds in ("time", "date", "window") and not column.unit:
                values[text] = parse_windows(text) if column.field.holds == "window" else parse_moment(text)
    return [values[text] for text in table.texts(column)]


def _agreeing(table: Table, key: Column | None, customers: list[Lines], places: Places) -> list[Lines]:
    """Lines that conflict stay apart, so that each keeps its own place and times."""
    rules = [(column, _comparable(table, column)) for column in _rules(table)]
    groups: list[Lines] = []
    conflicts = 0
    for rows in customers:
        parts = _parts(rows, places, [values for _, values in rules])
        groups += parts
        if len(parts) > 1 and key and (conflicts := conflicts + 1) <= _CONFLICTS_NAMED:
            differing = [
                table.label(c) for c, its in rules if len({repr(its[r]) for r in rows} - {"None"}) > 1
            ]
            points = [point for row in rows if (point := places.points[row])]
            differing += ["their place"] * any(not _near(points[0], point, places) for point in points)
            where = listed_rows([table.row_numbers[part[0]] for part in parts])
            table.doubt(
                f"the lines of {quoted(table.texts(key)[rows[0]])} differ in {' and '.join(differing)} "
                f"({where}), so they make {len(parts)} stops"
            )
    if conflicts > _CONFLICTS_NAMED:
        table.doubt(
            f"the lines of {conflicts - _CONFLICTS_NAMED:,} more customers differ, and stay apart too"
        )
    return groups


def _parts(rows: Lines, places: Places, rules: list[list[object]]) -> list[Lines]:
    parts: list[tuple[Lines, Point | None, list[object]]] = []
    for row in rows:
        point, said = places.points[row], [values[row] for values in rules]
        # Only the latest are tried, so that a key shared by thousands of places takes no quadratic time.
        for at in range(len(parts) - 1, max(len(parts) - 50, 0) - 1, -1):
            lines, place, agreed = parts[at]
            pairs = list(zip(said, agreed, strict=True))
            if _near(point, place, places) and all(a is None or b is None or a == b for a, b in pairs):
                lines.append(row)
                parts[at] = lines, place or point, [a if b is None else b for a, b in pairs]
                break
        else:
            parts.append(([row], point, said))
    return [lines for lines, _, _ in parts]


def _near(one: Point | None, other: Point | None, places: Places) -> bool:
    return not (one and other) or math.dist(one, other) <= (0 if places.flat else _SAME_PLACE)


def _added(amounts: list[float | None], tops: list[int], groups: list[Lines]) -> list[float | None]:
    """A cell that is merged over several lines counts once."""
    given = ({tops[row]: amount for row in rows if (amount := amounts[row]) is not None} for rows in groups)
    return [tidy(sum(each.values())) if each else None for each in given]


def _doubt_repeated_total(
    table: Table, column: Column | None, amounts: list[float | None], groups: list[Lines]
) -> None:
    tops = table.merged_tops(column)
    several = [{amounts[row] for row in rows} for rows in groups if tops[rows[0]] != tops[rows[-1]]]
    if column and all(len(each) == 1 for each in several) and len(set().union(*several) - {None}) > 2:
        table.doubt(
            f"{table.label(column)} is added up, but is the same on all of a customer's lines; "
            "if it is their total, keep it on one line only"
        )


def _varies(table: Table, column: Column, groups: list[Lines]) -> bool:
    texts = table.texts(column)
    return any(len({folded(texts[row]) for row in rows} - {""}) > 1 for rows in groups if len(rows) > 1)


def _merge_cells(table: Table, key: Column | None, groups: list[Lines]) -> None:
    """What differs from line to line goes to one column, with a line of text for each."""
    itemised = [column for column in table.columns if _is_itemised(table, column, groups)]
    details = [table.texts(column) for column in itemised]
    lines = ["\n".join(_line([texts[row] for texts in details]) for row in rows) for rows in groups]
    merged = [_merged_column(table, column, groups) for column in table.columns]
    if key and (name := table.find("name")) and name.index != key.index:
        keys = [table.texts(key)[rows[0]] for rows in groups]
        merged[name.index] = _told_apart(merged[name.index], keys)
    table.regroup([rows[0] for rows in groups], merged)
    if itemised:
        table.itemise(itemised, f"lines ({_line([column.header for column in itemised])})", lines)


def _line(texts: list[str]) -> str:
    """The page takes such lines apart again, to draw them as a table."""
    return " / ".join(re.sub(" ?/ ?", "/", " ".join(text.split())) or "-" for text in texts)


def _told_apart(names: list[Cell], keys: list[str]) -> list[Cell]:
    """Two accounts of one name become "Rose Inn (C07)" and "Rose Inn (C31)"."""
    pairs = list(zip(map(cell_text, names), keys, strict=True))
    accounts = Counter(name for name, _ in set(pairs))
    return [f"{name} ({key})" if name and key and accounts[name] > 1 else name or key for name, key in pairs]


def _is_itemised(table: Table, column: Column, groups: list[Lines]) -> bool:
    is_amount = column.field.holds == "load" if column.field else wording(column.header).has("count goods")
    if is_amount and table.sample(column):
        tops = table.merged_tops(column)
        return any(tops[rows[0]] != tops[rows[-1]] for rows in groups)
    return column.name in ("", "name", "type") and _varies(table, column, groups)


def _merged_column(table: Table, column: Column, groups: list[Lines]) -> list[Cell]:
    cells, texts, holds = table.cells(column), table.texts(column), column.field.holds if column.field else ""
    if holds == "skills":
        return ["; ".join(dict.fromkeys(texts[row] for row in rows if texts[row])) for rows in groups]
    if holds == "type":  # A stop that both delivers and collects is no end of a shipment.
        return [texts[rows[0]] if len({texts[row] for row in rows}) == 1 else "" for rows in groups]
    readers: dict[str, Callable[[Column], Sequence[float | None]]] = {
        "duration": table.lengths,
        "number": table.numbers,
        "priority": lambda column: table.read(column, parse_priority),
    }
    sizes = readers[holds](column) if holds in readers else [0 if text.strip("-") else None for text in texts]
    order = [-1 if size is None else size for size in sizes]
    return [cells[max(rows, key=order.__getitem__)] for rows in groups]


def _hint(table: Table, places: Places) -> None:
    """Order lines share a customer, a place and their times."""
    if len(set(places.points)) == len(table) and None not in places.points:
        return
    visits = list(zip(places.points, *map(table.texts, _rules(table)), strict=True))
    best: tuple[tuple[int, bool], Column] | None = None
    for column in table.columns:
        header, texts = wording(column.header), table.texts(column)
        names_customers = header.is_only("stop order name id number") and header.has("stop order")
        if not (column.name == "name" or names_customers or (header.is_foreign and not table.find("name"))):
            continue
        stops = {(text, visit) for text, visit in zip(texts, visits, strict=True) if text and visit[0]}
        placed = {text for text, _ in stops}
        saved = sum(text in placed for text in texts) - len(stops)
        # A town is shared by many places. An account is surer than a name, which two customers may share.
        if 50 * saved >= len(table) and 0.8 * len(stops) <= len(placed):
            merit = saved, len(set(texts)) + (column.name != "name") > len(stops)
            best = (merit, column) if best is None or merit > best[0] else best
    if best and len(set(zip(*map(table.texts, table.columns), strict=True))) > len(table) - best[0][0]:
        (saved, _), column = best
        table.findings.hint(
            f"{table.grid}: {saved:,} of {len(table):,} rows repeat an earlier {quoted(column.header)}, "
            "and each is planned as a stop of its own; if they are order lines, add "
            f"--group-by {shell_word(' '.join(column.header.split()))}"
        )
