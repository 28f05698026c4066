"""A sheet under its headers, read a column at a time. A bad cell is recorded and reading goes on."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import TypeVar

from shiftroute.errors import InputError

from .findings import Findings, Misfit, listed_rows
from .grid import MAX_CELLS, NO_VALUE, Cell, Grid, cell_text, column_letters, folded, quoted
from .headers import PLAN, Column, Vocabulary, find_header
from .quantities import UNITS, CellError, converted, decimal_marks, parse_quantity
from .times import parse_duration

T = TypeVar("T")

_DASHES = {"", "-", "--"}
_NOT_GIVEN = {"n/a", "na", "null", "none", "nan"}
_FAILED = re.compile(r"#(?:n/a|ref!|value!|div/0!|name\?|num!|null!|spill!|calc!|error!)")
_TOTAL = re.compile(r"(?:grand |sub ?)?(?:totals?|sum|summe|gesamt|totale|totaal):?")
# Quarters and halves are plainly decimal. A workbook keeps 1.30 as 1.3.
_DOTTED_HOURS = re.compile(r"(\d\d?)[.,](05|10|15|20|30?|35|40|45|55) ?(h[a-z]*)?")
_UNIT_NAMES = {"min": "minutes", "h": "hours", "km": "kilometres"}
_SAMPLED = 200


class Table:
    """Rows are counted from 0 among the rows of data; `row_numbers` has the numbers that the user sees."""

    def __init__(
        self, grid: Grid, vocabulary: Vocabulary, findings: Findings, given: frozenset[str] = frozenset()
    ) -> None:
        self.grid, self.vocabulary, self.findings = grid, vocabulary, findings
        self.header_row, self.columns = find_header(grid, vocabulary, given)
        if not self.columns:
            examples = ", ".join(list(vocabulary.fields)[:3])
            empty = not any(cell_text(cell) for row in grid.rows for cell in row)
            raise InputError(
                f"{grid}: " + ("is empty" if empty else f"has no row of headers, such as {examples}")
            )
        self._rows: list[list[Cell]] = []
        self.row_numbers: list[int] = []
        self._used: dict[int, str] = {}
        self._assumed: dict[int, str] = {}
        self._texts: dict[int, list[str]] = {}
        self._samples: dict[int, list[str]] = {}
        self._shown: set[int] = set()
        self._itemised: set[int] = set()
        self._lines: dict[str, list[str]] = {}
        self._on_trial = self.has_lost_rows = False
        self.aside: dict[
            int, tuple[Column, str]
        ] = {}  # What a column seemed to mean, and why it is not used.
        self._gather_rows()

    def __len__(self) -> int:
        return len(self._rows)

    def _gather_rows(self) -> None:
        width = len(self.columns)
        if width * len(self.grid.rows) > MAX_CELLS:
            raise InputError(f"{self.grid}: past the limit of {MAX_CELLS:,} cells")
        skipped, header = [], self.grid.rows[self.header_row]
        for number, row in enumerate(self.grid.rows[self.header_row + 1 :], self.header_row + 2):
            first = next(filter(None, map(cell_text, row)), "")
            if not first:
                continue
            if row == header or self._is_decoration(first, row):
                skipped.append(number)
                continue
            self._rows.append(row + [""] * (width - len(row)))
            self.row_numbers.append(number)
            if len(row) > width and any(map(cell_text, row[width:])):
                cause = "has more cells than the header; put quotes around text that holds the separator"
                self.fault(len(self._rows) - 1, None, cause)
        if skipped:
            self.doubt(f"{listed_rows(skipped)} skipped as a total, remark, rule or repeated header")

    def _is_decoration(self, first: str, row: list[Cell]) -> bool:
        if first[0] in "#-=_*":
            texts = [text for cell in row if (text := cell_text(cell))]
            remark = first.startswith("# ") and not any(re.match(r"-?\d", text) for text in texts)
            return remark or not "".join(texts).strip("-=_*+: ")
        if not _TOTAL.fullmatch(first.lower()):
            return False
        # A filling station can be called Total, but it has a place.
        names = ("lat", "location", "x", "kind", "stop")
        columns = (each for column in self.columns[: len(row)] for each in (column, *column.guesses[:1]))
        places = [row[column.index] for column in columns if column.name in names]
        return not any(cell_text(cell) and not _sums_degrees(cell) for cell in places)

    def keep(self, rows: Sequence[int]) -> None:
        self._texts, self._samples, self.has_lost_rows = {}, {}, True
        self._rows = [self._rows[row] for row in rows]
        self.row_numbers = [self.row_numbers[row] for row in rows]

    def regroup(self, firsts: Sequence[int], columns: list[list[Cell]]) -> None:
        """Each of the rows `firsts` now stands for several, and has the cells in `columns`."""
        self.keep(firsts)
        self._rows = [list(row) for row in zip(*columns, strict=True)]

    def itemise(self, columns: list[Column], title: str, lines: list[str]) -> None:
        """These columns reach the plan as one text for each row, in place of their cells."""
        self._itemised = {column.index for column in columns}
        self._lines = {title: lines}

    def merged_tops(self, column: Column | None) -> list[int]:
        """For each row, the number of the row where its cell begins: its own, unless the cell is merged."""
        tops = {
            row + 1: top + 1
            for index, top, bottom in self.grid.merged
            if column and index == column.index
            for row in range(top, min(bottom + 1, len(self.grid.rows)))
        }
        return [tops.get(number, number) for number in self.row_numbers]

    def on_trial(self) -> Table:
        """The same table, which keeps no record of what is read, and raises Misfit at a bad cell."""
        trial = copy.copy(self)
        trial.findings, trial._used, trial._assumed, trial._on_trial = Findings(), {}, {}, True
        return trial

    @cached_property
    def headed(self) -> dict[str, list[int]]:
        """The columns under each header, folded."""
        found: dict[str, list[int]] = {}
        for column in self.columns:
            found.setdefault(folded(column.header), []).append(column.index)
        return found

    def candidates(self, name: str) -> list[Column]:
        found = [column for column in self.columns if column.field and column.field.name == name]
        return sorted(found, key=lambda column: column.rank)

    def reassign(self, column: Column, name: str | None) -> None:
        """For a header that only its cells can explain."""
        field = self.vocabulary.fields.get(name or "")
        self.columns[column.index] = replace(column, field=field, rank=1, guesses=(), given="")
        self._used.pop(column.index, None)

    def set_aside(self, column: Column, cause: str) -> None:
        """Makes a note of a column that seemed to be a rule. It gets a warning."""
        self.aside[column.index] = column, cause
        self.reassign(column, None)

    def show(self, column: Column | None) -> None:
        """Copies a column to the plan even though it is used."""
        self._shown.update([column.index] if column else [])

    def use(self, column: Column, meaning: str) -> None:
        """For a column that has no field. It is still copied to the plan."""
        self._used.setdefault(column.index, meaning)
        self.show(column)

    def variants(self, *names: str) -> list[str]:
        return list(dict.fromkeys(c.variant for c in self.columns if c.field and c.field.name in names))

    def find(self, name: str, variant: str = "") -> Column | None:
        """The column for a field, which from now on counts as used."""
        found = [column for column in self.candidates(name) if column.variant == variant]
        found = [column for column in found if any(map(cell_text, self.cells(column)))] or found
        if not found:
            return None
        best = found[0]
        for rival in found[1:] if name != "name" else ():
            both = f"{self.label(best)} and {self.label(rival)} could both be {name}"
            if best.rank == 0 < rival.rank or self.cells(best) == self.cells(rival):
                self.doubt(f"{both}; the first is used")
            else:
                self.fault(None, None, f"{both}; rename one, or pass it over with --column HEADER=ignore")
        self._used.setdefault(best.index, f"{name} {variant}".strip())
        return best

    def cells(self, column: Column) -> list[Cell]:
        return [row[column.index] for row in self._rows]

    def texts(self, column: Column | None) -> list[str]:
        if column and column.index not in self._texts:
            cells = self.cells(column)
            self._texts[column.index] = [c.strip() if isinstance(c, str) else cell_text(c) for c in cells]
        return self._texts[column.index] if column else [""] * len(self)

    def sample(self, column: Column) -> list[str]:
        """Its first distinct texts, to judge it by."""
        if column.index not in self._samples:
            self._samples[column.index] = list(
                islice(filter(None, dict.fromkeys(self.texts(column))), _SAMPLED)
            )
        return self._samples[column.index]

    def read(
        self, column: Column | None, parse: Callable[[Cell], T], *, strict: bool = False
    ) -> list[T | None]:
        """None for an empty or bad cell. Unless `strict`, "n/a" and its like count as empty."""
        if column is None:
            return [None] * len(self)
        cells = self.cells(column)
        if all(type(cell) is float for cell in cells):  # as a workbook holds numbers: none is a word
            with suppress(CellError):  # the loop below names every bad cell
                parsed = {cell: parse(cell) for cell in dict.fromkeys(cells)}
                return [parsed[cell] for cell in cells]
        values: list[T | None] = []
        seen: dict[tuple[type, Cell], T | None] = {}
        not_given, failed = [], False
        for row, cell in enumerate(cells):
            key = type(cell), cell
            if key not in seen:
                word = folded(cell) if isinstance(cell, str) and not cell[-1:].isdigit() else "?"
                try:
                    if word in _NOT_GIVEN and not strict:
                        not_given.append(self.row_numbers[row])
                    elif cell == NO_VALUE:
                        raise CellError(
                            "is a formula with no saved value; open the workbook and save it again"
                        )
                    elif _FAILED.fullmatch(word):
                        raise CellError("is the error of a formula")
                    else:
                        seen[key] = None if word in _DASHES else parse(cell)
                except CellError as error:
                    failed = True
                    if self._on_trial:
                        cause = f"{quoted(cell_text(cell))} in row {self.row_numbers[row]} {error}"
                        raise Misfit(cause.partition(";")[0], row) from None
                    meaning = f'; the column is read as "{column.name}"'
                    self.fault(row, column, f"{quoted(cell_text(cell))} {error}{meaning * bool(column.rank)}")
            values.append(seen.get(key))
        is_all_bad = failed and all(value is None for value in values)
        if is_all_bad and not column.given and self.vocabulary is not PLAN:
            flag = f"--column {quoted(f'{column.header}=ignore')}"
            self.findings.hint(f"{self.grid}: if {self.label(column)} is no rule, add {flag}")
        if not_given:
            self.doubt(f"{self.label(column)} is taken as empty in {listed_rows(not_given)}")
        return values

    def numbers(self, column: Column | None, unit: str = "", *, whole: bool = False) -> list[float | None]:
        """In `unit`; a bare number is in the header's unit, or else the field's."""
        if column is None or column.field is None:
            return [None] * len(self)
        decimal, bare_unit = self._decimal_mark(column), column.unit or column.field.unit or unit

        def parse(cell: Cell) -> float:
            number, typed = parse_quantity(cell, decimal)
            if number < 0 or (whole and number % 1):
                raise CellError("is negative" if number < 0 else "is not a whole number")
            if not typed and not column.unit:
                self._assume_unit(column)
            return converted(number, typed or bare_unit, unit or bare_unit)

        return self.read(column, parse, strict=not column.field.on_trial)

    def durations(self, name: str, variant: str = "", *, yes: bool = False) -> list[float | None]:
        """Seconds. With `yes`, a cell may also say yes, for no time at all, or no."""
        return self.lengths(self.find(name, variant), yes=yes)

    def lengths(self, column: Column | None, *, yes: bool = False) -> list[float | None]:
        if column is None or column.field is None:
            return [None] * len(self)
        unit, decimal = column.unit or column.field.unit, self._decimal_mark(column)
        unit = "min" if unit == "m" else unit
        if UNITS.get(unit, "?")[0] != "time":
            self.fault(None, column, f"{unit} is not a unit of time; write (s), (min) or (h)")
            return [None] * len(self)
        start = "break from" if column.name == "break" else "from"
        advice = f'. This column is for a length of time; a time of day goes under "{start}"'
        span, days = ("week", 7) if column.name == "week limit" else ("day", 1)

        def parse(cell: Cell) -> float | None:
            if yes and (word := folded(cell_text(cell))) in ("yes", "y", "true", "no", "n", "false"):
                return 0 if word[0] in "yt" else None
            seconds, bare = parse_duration(cell, unit, decimal, advice)
            if bare and not column.unit:
                self._assume_unit(column)
                if seconds > 24 * 3600 * days:
                    self.doubt(
                        f"{self.label(column)} is read in {_UNIT_NAMES[unit]}, which makes more than a {span}"
                    )
            return seconds

        # One "n/a" must not set the whole column aside, and so lift the rule for every row.
        lengths = self.read(column, parse, strict=not column.field.on_trial)
        self._doubt_dotted_hours(column, in_hours=UNITS[unit][1] == 3600)
        return lengths

    def _doubt_dotted_hours(self, column: Column, *, in_hours: bool) -> None:
        """As a time of day 1.45 is 1:45, and whoever writes that may mean the same by a length."""
        for row, text in enumerate(self.texts(column)):
            if (match := _DOTTED_HOURS.fullmatch(text)) and (in_hours or match[3]):
                typed = f"{match[1]}h{match[2]:0<2}"
                cause = f"{quoted(text)} is read as decimal hours; for hours and minutes write {typed}"
                self.findings.doubt(f"{self.place(row, column)}: {cause}")
                return

    def _assume_unit(self, column: Column) -> None:
        if column.field and column.field.unit in _UNIT_NAMES:
            self._assumed[column.index] = _UNIT_NAMES[column.field.unit]

    def _decimal_mark(self, column: Column) -> str | None:
        """The column's own cells decide between 1,250 and 1.250; failing that, the rest of the sheet."""
        cells = {cell for cell in self.cells(column) if isinstance(cell, str)}
        doubtful = sorted(
            cell for cell in cells if re.search(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])", cell)
        )
        if not doubtful:
            return None
        own = decimal_marks(cells)
        marks = own or self._sheet_marks
        if len(marks) != 1:
            return None
        (mark,) = marks
        if grouped := [cell for cell in doubtful if mark not in cell and not own]:
            self.doubt(
                f"{self.label(column)}: {quoted(grouped[0])} is read as thousands; decimals use {mark}"
            )
        return mark

    @cached_property
    def _sheet_marks(self) -> set[str]:
        numeric = [c for c in self.columns if c.field and c.field.name not in ("name", "from", "to", "date")]
        cells = [row[column.index] for row in self._rows[:1000] for column in numeric]
        points = (
            {"."} if any(isinstance(cell, str) and re.search(r"\d\.\d{4}", cell) for cell in cells) else set()
        )
        return decimal_marks(cells) | points

    def lists(self, name: str, dividers: str, tidied: Callable[[str], str] = str.strip) -> list[list[str]]:
        def split(cell: Cell) -> list[str]:
            return [tidied(part) for part in re.split(f"[{dividers}\r\n]", cell_text(cell)) if part.strip()]

        return [parts or [] for parts in self.read(self.find(name), split)]

    def extras(self, copied_to: str = "the plan") -> dict[str, list[str]]:
        """The user's own columns, which ride along to the plan. To be called last."""
        extras: dict[str, list[str]] = {}
        ignored = []
        for column in self.columns:
            is_used = column.index in self._used
            if (is_used and column.index not in self._shown) or not any(texts := self.texts(column)):
                continue
            letters = column_letters(column.index)
            title = " ".join(column.header.split()) or f"column {letters}"
            title = f"{title} ({letters})" if title in extras or title in self._lines else title
            ignored += [title] * (not is_used)
            if column.index not in self._itemised:
                extras[title] = texts
        used = []
        for index, meaning in sorted(self._used.items()):
            header = " ".join(self.columns[index].header.split())
            meaning += f" (bare numbers are {self._assumed[index]})" if index in self._assumed else ""
            is_plain = self.columns[index].rank == 0 and folded(header).startswith(meaning.split()[0])
            is_plain |= folded(header).partition(" (")[0] == meaning
            used.append(header if is_plain and index not in self._assumed else f"{header} as {meaning}")
        self.note(f"used {', '.join(used)}")
        if ignored:
            self.note(f"ignored in planning, and copied to {copied_to}: {', '.join(ignored)}")
        return extras | self._lines

    def label(self, column: Column) -> str:
        return f"column {column_letters(column.index)} {quoted(column.header)}"

    def place(self, row: int | None, column: Column | None) -> str:
        at_row = "" if row is None else f", row {self.row_numbers[row]}"
        return f"{self.grid}{at_row}" + (f", {self.label(column)}" if column else "")

    def fault(self, row: int | None, column: Column | None, cause: str) -> None:
        number = 0 if row is None else self.row_numbers[row]
        message = f"{self.place(row, column)}: {cause}"
        self.findings.fault(str(self.grid), number, column.index if column else -1, message)

    def doubt(self, message: str) -> None:
        self.findings.doubt(f"{self.grid}: {message}")

    def note(self, message: str) -> None:
        self.findings.notes.append(f"{self.grid}: {message}")


def _sums_degrees(cell: Cell) -> bool:
    text = cell_text(cell)
    return bool(_TOTAL.fullmatch(text.lower()) or re.match(r"-?[1-9]\d{2,}(?:[.,]\d+)?$", text))
