"""Finding a sheet's row of headers, and what each header means."""

from __future__ import annotations

import difflib
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest

from .columns import FLEET_FIELDS, GOODS, PLAN_FIELDS, STOP_FIELDS, Field
from .grid import Cell, Grid, cell_text, folded
from .quantities import UNITS

LOADS = ("demand", "pickup", "capacity")
_TITLE_ROWS = 50
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_HINTS = {"optional", "required", "hh", "mm", "ss", "hhmm", "in", "eur", "usd", "gbp", "chf"}
_VAGUE = {
    "number": "count",
    "no": "count",
    **dict.fromkeys(("time", "delivery time", "appointment", "appointment time"), "window"),
    "cost": "fixed cost",
}
_SAME_WORD = {"maximum": "max", "per": "", "of": "", "total": "", "gewicht": "weight", "poids": "weight"}


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    field: Field | None = None
    unit: str = ""
    variant: str = ""  # Which window, break, kind of load or type of vehicle.
    rank: int = 0  # 0 under the field's own name; more for a less sure one.


def words(text: str) -> list[str]:
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])).replace("km/h", "kmh")
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    found = re.findall(r"\b(?:m|ft)3\b|[^\W\d_]+|\d+", text.replace("_", " "))
    return [kept for word in found if (kept := _SAME_WORD.get(word, word))]


def singular(word: str) -> str:
    return word if word in UNITS else re.sub(r"(?<=x)es$|(?<!s)s$", "", word)


class Vocabulary:
    def __init__(self, fields: tuple[Field, ...]) -> None:
        self.fields = {field.name: field for field in fields}
        self._names = {"".join(words(field.name)): (field, 0) for field in fields}
        for field in fields:
            for rank, other in enumerate(field.others.split(","), 1):
                if key := "".join(words(other)):
                    self._names.setdefault(key, (field, rank))

    def column(self, index: int, header: str) -> Column:
        plain = Column(index, header)
        if not any(map(str.isalpha, header[:200])):
            return plain
        header = unicodedata.normalize("NFKC", header[:200])
        outside = words(_BRACKETS.sub(" ", header))
        inside = [word for word in words(" ".join(_BRACKETS.findall(header))) if word not in _HINTS]
        return self._load(plain, outside, inside) or self._named(plain, outside, inside) or plain

    def _named(self, plain: Column, outside: list[str], inside: list[str]) -> Column | None:
        every = outside + inside
        unit = next((word for word in reversed(every) if word in UNITS), "")
        number = next((word for word in every if word.isdigit()), "")
        bare = [word for word in outside if not word.isdigit()]
        unitless = [word for word in bare if word != unit and word not in _HINTS]
        if (
            every[:2] in (["service", "for"], ["setup", "for"])
            and len(unitless) > 2
            and every[0] in self.fields
        ):
            kind = " ".join(word for word in outside[2:] if word != unit)
            return replace(plain, field=self.fields[every[0]], unit=unit, variant=kind)
        for name in (bare + inside, bare, unitless):
            field, rank = self._names.get("".join(name), (None, 0))
            if field and field.repeats:
                variant = "" if number == "1" else number
                return replace(plain, field=field, unit=unit, variant=variant, rank=rank)
            if field and number not in outside:
                # An unknown word in brackets may be a unit, which must not be passed over.
                unknown = " ".join(inside) if field.unit and name != bare + inside else ""
                return replace(plain, field=field, unit=unit or unknown, rank=rank)
        return None

    def _load(self, plain: Column, outside: list[str], inside: list[str]) -> Column | None:
        """A load's header is a role, a kind of goods and a unit, in any order, and any may be missing."""
        usual = self.fields.get("demand") or self.fields.get("capacity")
        every = [word for word in outside + inside if word not in _HINTS]
        units = [word for word in every if UNITS.get(word, "?")[0] in ("weight", "volume")]
        goods = [singular(word) for word in every if singular(word) in GOODS.split()]
        rest = [word for word in outside if word not in {*units, *_HINTS} and singular(word) not in goods]
        unit = units[0] if units else ""
        variant = goods[0] if goods else UNITS[unit][0] if unit else " ".join(map(singular, inside))
        if (
            usual
            and (goods or len(unit) > 1)
            and rest in ([], ["max"], ["order"], ["number"], ["gross"], ["no"])
        ):
            return replace(plain, field=usual, unit=unit, variant=variant, rank=1)
        field, rank = self._names.get("".join(rest), (None, 0))
        if not field and len(rest) == 2 and (rest[0] in ("demand", "capacity") or rest[1].isdigit()):
            field, rank = self._names.get(rest[0], (None, 0))
            variant = variant or ("" if rest[1] == "1" else singular(rest[1]))
        if field and field.name in LOADS:
            return replace(plain, field=field, unit=unit, variant=variant, rank=rank)
        return None

    def resembled(self, header: str) -> str | None:
        """The field that an unknown header may have been meant for."""
        parts = [word for word in words(_BRACKETS.sub(" ", header[:200])) if word not in UNITS]
        if {"note", "comment", "instruction"} & set(map(singular, parts)):
            return None
        if (vague := _VAGUE.get(" ".join(parts))) in self.fields:
            return vague
        close = (
            difflib.get_close_matches("".join(parts), self._names, 1, 0.8) if len("".join(parts)) > 3 else []
        )
        named = [word for word in parts if word in self.fields and word not in ("name", "type", "date", "to")]
        field = self._names[close[0]][0].name if close else named[0] if named else None
        return None if field == "name" else field


STOPS, FLEET, PLAN = Vocabulary(STOP_FIELDS), Vocabulary(FLEET_FIELDS), Vocabulary(PLAN_FIELDS)


@lru_cache(maxsize=4096)
def is_header(text: str) -> bool:
    """For telling separators apart, so a cell that still holds one does not count."""
    simple = len(text) < 60 and not re.search(r"[,;\t|]", text)
    return simple and any(vocabulary.column(0, text).field for vocabulary in (STOPS, FLEET, PLAN))


def find_header(grid: Grid, vocabulary: Vocabulary) -> tuple[int, list[Column]]:
    """The index of the header's last row, and its columns: none if no row is like a header."""
    best: tuple[int, list[Column]] = (0, [])
    filled = (index for index, row in enumerate(grid.rows) if any(cell != "" for cell in row))
    for _, index in zip(range(_TITLE_ROWS), filled, strict=False):
        columns = _columns([cell_text(cell) for cell in grid.rows[index]], vocabulary)
        if known_fields(columns) > known_fields(best[1]):
            best = index, columns
        elif known_fields(best[1]) > 2 and sum(map(_is_number, grid.rows[index])) > 1:
            break  # The data has begun.
    index, columns = best
    if not columns:
        return best
    # A header can take two rows: units below the names, or a group above them ("window" over "from", "to").
    below = grid.rows[index + 1] if index + 1 < len(grid.rows) else []
    if _holds_only_words(below):
        stacked = _stacked(grid.rows[index], below, vocabulary)
        adds_units = any(new.unit and not old.unit for new, old in zip(stacked, columns, strict=False))
        all_units = all(set(words(cell_text(cell))) <= {*UNITS, *_HINTS, "deg", "degrees"} for cell in below)
        if all_units or adds_units or known_fields(stacked) > known_fields(columns):
            return index + 1, stacked
    if index and _holds_only_words(grid.rows[index - 1]):
        stacked = _stacked(grid.rows[index - 1], grid.rows[index], vocabulary)
        if known_fields(stacked) > known_fields(columns):
            return index, stacked
    return best


def known_fields(columns: list[Column]) -> int:
    return len({(column.field, column.variant) for column in columns if column.field})


def _columns(headers: list[str], vocabulary: Vocabulary) -> list[Column]:
    return [_column(vocabulary, i, text) if text else Column(i, "") for i, text in enumerate(headers)]


# A plan's workbook repeats its headers on every driver's sheet.
_column = lru_cache(maxsize=1024)(Vocabulary.column)


def _is_number(cell: Cell) -> bool:
    return cell_text(cell).lstrip("-")[:1].isdigit()


def _holds_only_words(row: list[Cell]) -> bool:
    return any(map(cell_text, row)) and not any(map(_is_number, row))


def _stacked(upper: list[Cell], lower: list[Cell], vocabulary: Vocabulary) -> list[Column]:
    columns, group = [], ""
    pairs = zip_longest(map(cell_text, upper), map(cell_text, lower), fillvalue="")
    for index, (top, bottom) in enumerate(pairs):
        group = top or (group if bottom else "")
        options = _columns([f"{group} {bottom}".strip(), bottom, top], vocabulary)
        columns.append(replace(next((each for each in options if each.field), options[0]), index=index))
    return columns
