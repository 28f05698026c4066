"""The syntax of a VRPLIB file: `KEY : value` lines, and sections of numbered rows."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import InputError
from shiftroute.formats.files import PathLike
from shiftroute.formats.number_lines import NumberLines, quoted, read_plain_text
from shiftroute.problem.columns import Floats

_WORDS = {"NAME", "COMMENT", "TYPE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE"}
_WITHOUT_EFFECT = {"COMMENT", "DISPLAY_DATA_TYPE", "BEST_KNOWN", "OPTIMAL_VALUE"}
_NUMBERS = {
    *("DIMENSION", "VEHICLES", "DEPOT", "NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT"),
    *("DEMAND", "BACKHAUL", "SERVICE_TIME", "TIME_WINDOW", "RELEASE_TIME", "PRIZE"),
    *("LINEHAUL", "PICKUP_AND_DELIVERY"),
    *("CAPACITY", "DISTANCE", "VEHICLES_DEPOT", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE"),
    *("VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST"),
    *("VEHICLES_ALLOWED_CLIENTS", "VEHICLES_RELOAD_DEPOT"),
}
_MAX_DIMENSIONS = 100
_KEYS = _WORDS | _WITHOUT_EFFECT | _NUMBERS
_KEY_LINE = re.compile(r"\n[ \t]*(?!(?i:inf|infinity|nan)\b)([A-Za-z]\w*)([ \t]*:)?")


class Sections:
    """A file's keys, without the `_SECTION` ending, each with the text that follows it."""

    def __init__(self, path: PathLike) -> None:
        self.path = path
        self._bodies: dict[str, NumberLines] = {}
        text = "\n" + read_plain_text(path)
        match = _KEY_LINE.search(text)
        if not match or text[: match.start()].strip():
            raise InputError(f"{path}, line 1: not a VRPLIB file, which starts with a line like 'NAME : day'")
        line = text.count("\n", 0, match.end())
        while match and match[1].upper() != "EOF":
            following = _KEY_LINE.search(text, match.end())
            end = following.start() if following else len(text)
            self._add(NumberLines(path, match[1].upper(), text[match.end() : end], line), bool(match[2]))
            line += text.count("\n", match.end(), end) + 1
            match = following
        if match and text[match.end() :].strip():
            raise InputError(f"{path}, line {line}: there is more text after EOF")

    def _add(self, body: NumberLines, has_colon: bool) -> None:
        key = body.title.removesuffix("_SECTION")
        if key not in _KEYS:
            if not has_colon and key == body.title:
                cause = f"expected 'KEY : value', a section's title or numbers, found {quoted(key)}"
            else:
                import difflib

                close = difflib.get_close_matches(key[:60], _KEYS, n=1, cutoff=0.85)
                hint = f"did you mean {close[0]}?" if close else "leaving it out could change the problem"
                cause = f"{quoted(body.title)} is not supported; {hint}"
            raise InputError(f"{self.path}, line {body.first_line}: {cause}")
        if key in self._bodies and key not in _WITHOUT_EFFECT:
            raise body.fault(None, f"already given on line {self._bodies[key].first_line}")
        if key not in _NUMBERS and body.text.partition("\n")[2].strip():
            raise body.fault(1, "takes one line; is a section's title missing?")
        self._bodies[key] = body

    def __contains__(self, key: str) -> bool:
        return key in self._bodies

    def __getitem__(self, key: str) -> NumberLines:
        if key not in self._bodies:
            title = key if key in {*_WORDS, "DIMENSION"} else f"{key}_SECTION"
            raise InputError(f"{self.path}: {title} is missing")
        return self._bodies[key]

    def is_section(self, key: str) -> bool:
        return key in self and self[key].title != key

    def word(self, key: str, default: str = "") -> str:
        return self[key].text.strip().strip('"') if key in self else default

    def count(self, key: str, most: int) -> int:
        values = self[key].table(1)
        if len(values) != 1 or values[0, 0] % 1 or not 1 <= values[0, 0] <= most:
            raise self[key].fault(None, f"expected a whole number from 1 to {most:,}")
        return int(values[0, 0])

    def values(self, key: str, rows: int, width: int | None = 1, *, signed: bool = False) -> Floats:
        """A row for each node or vehicle, from a section or from one value for all."""
        body = self[key]
        table = body.table(width and width + self.is_section(key))
        if table.shape[1] - self.is_section(key) > _MAX_DIMENSIONS:
            raise body.fault(0, f"a load may have {_MAX_DIMENSIONS} dimensions at most")
        if not signed:
            body.refuse(table < 0, "numbers must not be negative")
        if not self.is_section(key):
            if len(table) != 1:
                raise body.fault(None, f"expected one value; rows need the title {key}_SECTION")
            return np.broadcast_to(table, (rows, table.shape[1]))
        if len(table) and table.shape[1] < 2:
            raise body.fault(0, "expected the row's number and then its value")
        return table[self._order(body, table[:, :1].ravel(), rows), 1:]

    def lists(self, key: str, rows: int) -> list[NDArray[Any]]:
        """A list of any length for each vehicle, from a section or from one list for all."""
        body = self[key]
        if not self.is_section(key):
            return [body.stream()] * rows
        ragged = body.ragged()
        order = self._order(body, np.array([row[0] for row in ragged]), rows)
        return [ragged[row][1:] for row in order.tolist()]

    def _order(self, body: NumberLines, labels: NDArray[Any], rows: int) -> NDArray[np.intp]:
        """Rows may come in any order, but each exactly once."""
        if len(labels) != rows:
            counted_by = (
                "VEHICLES" if body.title.startswith(("VEHICLES", "CAPACITY", "DIST")) else "DIMENSION"
            )
            raise body.fault(None, f"has {len(labels):,} rows, but {counted_by} is {rows:,}")
        first = 0 if labels.min() == 0 else 1
        inside = (labels >= first) & (labels < first + rows) & (labels == np.floor(labels))
        body.refuse(~inside, f"a row must start with its number, from {first} to {first + rows - 1}")
        order = np.argsort(labels, kind="stable")
        repeated = np.zeros(rows, dtype=bool)
        repeated[order[1:]] = np.diff(labels[order]) == 0
        body.refuse(repeated, "this row's number is used twice")
        return order

    def first_node(self) -> int:
        """The number that the file gives its first node: 1, or in some files 0."""
        for key in ("NODE_COORD", "DEMAND", "LINEHAUL", "TIME_WINDOW", "PICKUP_AND_DELIVERY"):
            if self.is_section(key):
                return 0 if re.search(r"\n[ \t]*0[ \t]", self[key].text) else 1
        return 1
