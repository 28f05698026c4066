"""What the sheet reader makes of a day: its problem, or what stands in the way, and where its pins are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from shiftroute.addresses.match import Finder, Match
from shiftroute.addresses.spelling import address_key
from shiftroute.desk.day import Day, Point, Sheet, SheetName
from shiftroute.desk.notices import Notice, notices
from shiftroute.desk.sheets import VOCABULARIES
from shiftroute.desk.surroundings import Surroundings
from shiftroute.errors import InputError, ServiceError
from shiftroute.formats.files import InMemory
from shiftroute.formats.sheets import read_problem
from shiftroute.formats.sheets.address_columns import address_columns, row_addresses
from shiftroute.formats.sheets.findings import Findings
from shiftroute.formats.sheets.grid import column_letters, folded
from shiftroute.formats.sheets.table import Table
from shiftroute.formats.sheets.traffic import read_traffic, with_traffic
from shiftroute.problem import Problem
from shiftroute.service.context import gathered_warnings

KINDS: tuple[SheetName, ...] = ("stops", "fleet")


class _Corrected:
    """Answers from the corrections first, and keeps every answer."""

    def __init__(self, finder: Finder, corrections: Mapping[str, Point], known: dict[str, Match]) -> None:
        self._finder, self._corrections, self._known = finder, corrections, known
        self.found: dict[str, Match] = {}
        self.corrected: dict[str, Point] = {}

    def find(self, texts: Iterable[str], /) -> list[Match]:
        texts = list(texts)
        new = [text for text in dict.fromkeys(texts) if text not in self._known]
        self._known.update(zip(new, self._finder.find(new) if new else (), strict=True))
        for text in texts:
            self.found[text] = self._known[text]
            if point := self._corrections.get(address_key(text)):
                self.corrected[text] = point
        return [Match("house", self.corrected[t]) if t in self.corrected else self.found[t] for t in texts]


class Reading:
    """`known` holds the addresses that have been looked up before, and gains those of this day."""

    def __init__(
        self, day: Day, corrections: Mapping[str, Point], around: Surroundings, known: dict[str, Match]
    ) -> None:
        self._day, self._findings = day, Findings()
        self._finder = _Corrected(around.finder, corrections, known) if around.finder else None
        self.problem: Problem | None = None
        self.faults: list[Notice] = []
        self.shown: dict[Any, Any] = {}
        """What the browser was last sent of each route, by all that it depends on."""
        self.sheets_shown: dict[str, Any] | None = None
        with gathered_warnings() as warnings:
            try:
                self.problem = self._read(around)
            except (InputError, ServiceError) as error:
                hints = self._findings._hints
                faults = (line for line in str(error).split("\n") if line.strip() not in hints)
                self.faults = notices("\n".join(faults), around.finder is not None)
                warnings += hints
        self.doubts = [notice for warning in dict.fromkeys(warnings) for notice in notices(warning)]

    def _read(self, around: Surroundings) -> Problem:
        day, options = self._day, self._day.options
        stops, fleet = (
            InMemory(b"", kind, kind, [sheet.headers, *sheet.rows]) for kind, sheet in self._sheets
        )
        problem = read_problem(
            stops,
            fleet=fleet,
            travel=around.travel,
            addresses=self._finder,
            columns={key: meaning for kind, sheet in self._sheets for key, meaning in _chosen(kind, sheet)},
            group_by=options.group_by,
            timezone=options.timezone,
            findings=self._findings,
            apart=True,
        )
        if not problem._places.geographic:
            raise InputError(
                "the desk needs addresses, or latitude and longitude, and these sheets have x and y"
            )
        vars(problem)["name"] = day.name
        return with_traffic(problem, read_traffic(options.rushes)) if options.rushes else problem

    @property
    def _sheets(self) -> list[tuple[SheetName, Sheet]]:
        return [(kind, self._day.sheet(kind)) for kind in KINDS]

    @property
    def row_of_stop(self) -> dict[str, int]:
        """In the order of the problem's stops."""
        return {name: number - 2 for name, number in self._findings.row_of_stop.items()}

    @cached_property
    def meanings(self) -> dict[SheetName, list[str]]:
        """Of each column. That of a note is empty."""
        tables = dict(zip(KINDS, self._findings.tables, strict=False))
        result = {}
        for kind, sheet in self._sheets:
            if kind in tables:
                read = sheet.meanings | _meanings(tables[kind], unfinished=not self.row_of_stop)
            else:
                read = _by_headers(kind, sheet) | sheet.meanings
            every = (read.get(at, "") for at in range(len(sheet.headers)))
            result[kind] = [
                "" if meaning == "ignore" else meaning.replace("days (days)", "days") for meaning in every
            ]
        return result

    def columns(self, *fields: str) -> list[int]:
        """Those of the stops that mean one of these, in whatever unit."""
        meant = (meaning.partition(" (")[0] for meaning in self.meanings["stops"])
        return [at for at, meaning in enumerate(meant) if meaning in fields]

    @cached_property
    def pins(self) -> list[dict[str, Any]]:
        """One for each address that was looked up, and for each stop that came with coordinates."""
        names: dict[str, list[str]] = {}
        looked_up, finder = set(), self._finder
        for kind, table in zip(KINDS, self._findings.tables, strict=False):
            typed = table.texts(next(iter(table.candidates("name")), None))
            for number, name, text in zip(table.row_numbers, typed, row_addresses(table), strict=True):
                if finder and text in finder.found:
                    names.setdefault(text, []).append(name if kind == "stops" else "")
                    looked_up.add((kind, number - 2))
        pins = []
        for text, match in finder.found.items() if finder else ():
            point = finder.corrected.get(text) if finder else None
            others = (
                match.candidates if point is None or match.location is None else (match, *match.candidates)
            )
            pins.append(
                {
                    "address": text,
                    "name": ", ".join(dict.fromkeys(filter(None, names.get(text, ())))),
                    "depot": text not in names or text in self._fleet_addresses,
                    "sureness": "corrected" if point else match.sureness,
                    "point": point or match.location,
                    "label": "" if point else match.label,
                    "doubt": "" if point else match.doubt,
                    "candidates": list({each.location: choice(each) for each in others}.values()),
                }
            )
        if (problem := self.problem) and (coordinates := problem._places.coordinates) is not None:
            points = coordinates[problem._columns.place].tolist()
            given = {
                row: (name, point)
                for (name, row), point in zip(self.row_of_stop.items(), points, strict=True)
            }
            pins += [
                {"row": row, "name": name, "sureness": "given", "point": point}
                for row, (name, point) in given.items()
                if ("stops", row) not in looked_up
            ]
        return pins

    @cached_property
    def _fleet_addresses(self) -> set[str]:
        return {text for table in self._findings.tables[1:] for text in row_addresses(table)}


def choice(match: Match) -> dict[str, Any]:
    return {"label": match.label, "point": match.location}


def _chosen(kind: str, sheet: Sheet) -> Iterable[tuple[str, str]]:
    """By their headers where possible, which helps the reader to find the row that has them."""
    headers = list(map(folded, sheet.headers))
    for at, meaning in sheet.meanings.items():
        is_unique = headers[at] and headers.count(headers[at]) == 1
        yield f"{kind}:{sheet.headers[at] if is_unique else f'column {column_letters(at)}'}", meaning


def _by_headers(kind: str, sheet: Sheet) -> dict[int, str]:
    """For a sheet that the reader has not come to, such as one with no rows yet."""
    columns = (VOCABULARIES[kind].column(at, header) for at, header in enumerate(sheet.headers))
    return {c.index: "address" if folded(c.header).endswith("address") else c.meaning for c in columns}


def _meanings(table: Table, unfinished: bool) -> dict[int, str]:
    used = {c.index: c.meaning for c in table.columns if c.index in table._used or (unfinished and c.field)}
    roles = ("", "end") if "end location" in table.vocabulary.fields else ("",)
    parts = {column.index: part for role in roles for column, part in address_columns(table, role)}
    return used | parts
