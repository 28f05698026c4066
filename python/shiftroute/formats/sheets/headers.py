"""Finding a sheet's row of headers, and what each header means."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest

from .address_headers import address_header
from .columns import (
    FLEET_CONTEXT,
    FLEET_FIELDS,
    GOODS,
    PLAN_FIELDS,
    SECOND_BEST,
    STOP_CONTEXT,
    STOP_FIELDS,
    TRAFFIC_FIELDS,
    Field,
)
from .grid import Cell, Grid, cell_text, folded
from .quantities import UNITS
from .wording import Pattern, Wording, wording, words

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
_TOO_COMMON = ("name", "type", "date", "days", "to", "loading", "address", "street", "postcode", "town")
_GUESSED = 1000  # The rank from which those of guesses begin.
MOST_EXAMINED = 500  # Past so many columns, only known headers count.
_UNIT_MEASURES = {
    **dict.fromkeys(("time", "duration"), ("time",)),
    **{"load": ("weight", "volume"), "distance": ("length",), "speed": ("speed",)},
    "number": ("time", "length"),
}


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    field: Field | None = None
    unit: str = ""
    variant: str = ""  # Which window, break, kind of load or type of vehicle.
    rank: int = 0  # 0 under the field's own name; more for a less sure one.
    guesses: tuple[Column, ...] = ()  # What its words suggest, best first, until the cells decide.
    vague: bool = False
    given: str = ""  # The field as the user gave it with --column.

    @property
    def name(self) -> str:
        return self.field.name if self.field else ""

    @property
    def guessed(self) -> bool:
        return self.rank >= _GUESSED

    @property
    def meaning(self) -> str:
        """As --column takes it."""
        if self.name in LOADS:
            return f"{self.name} ({self.unit or self.variant})" if self.unit or self.variant else self.name
        is_said = not self.unit or self.unit in self.name.split()[1:] or self.name == "days"
        return f"{self.name} {self.variant}".strip() + f" ({self.unit})" * (not is_said)


def unit_for(field: Field, header: Wording) -> str:
    if field.name.startswith("min ") and header.words[:1] == ("min",):
        header = Wording(header.words[1:], header.senses[1:], header.number)
    unit = header.unit(*_UNIT_MEASURES.get(field.holds, ()))
    if field.holds == "time" and not header.has("start end leave back"):
        return ""  # In "time window min" it is no unit.
    return "min" if field.holds == "duration" and "m" in header.words else unit


def singular(word: str) -> str:
    return word if word in UNITS else re.sub(r"(?<=x)es$|(?<!s)s$", "", word)


class Vocabulary:
    def __init__(self, fields: tuple[Field, ...], context: str = "") -> None:
        self.fields = {field.name: field for field in fields}
        self._patterns = [
            (field, [Pattern.parse(text, context) for text in field.by_words.split(", ")])
            for field in fields
            if field.by_words
        ]
        self._names = {"".join(words(field.name)): (field, 0) for field in fields if not field.common}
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

    def guesses(self, column: Column, prefix: str = "") -> tuple[Column, ...]:
        """The fields that the header's words could mean. `prefix` is a word that means nothing."""
        header = wording(column.header)
        senses = header.senses[header.words[:1] == (prefix,) :]
        doubt = 10 * (header.has(SECOND_BEST) + (not all(senses)))
        found = []
        for field, patterns in self._patterns if any(senses) else ():
            at = next((at for at, pattern in enumerate(patterns) if pattern.fits(senses)), None)
            is_numbered = header.number not in ("", "1") and field.holds != "coordinate"
            if at is None or (is_numbered and not field.repeats and field.name not in LOADS):
                continue
            variant = header.kind_of_load() or header.number * is_numbered if field.name in LOADS else ""
            if field.repeats:
                variant = "2" if header.has("second afternoon") else header.number * (header.number != "1")
            vague = patterns[at].vague or not all(senses)
            unit, rank = unit_for(field, header), _GUESSED + at + doubt
            found.append(Column(column.index, column.header, field, unit, variant, rank, vague=vague))
        # A name fits any cells, so it comes last.
        return tuple(sorted(found, key=lambda guess: (guess.name == "name", guess.vague)))

    def _named(self, plain: Column, outside: list[str], inside: list[str]) -> Column | None:
        every = outside + inside
        is_least = (
            every[:1] == ["min"] and " ".join(every[:2]) in self.fields
        )  # In "min paid", min is no unit.
        units = [word for word in every[is_least:] if word in UNITS]
        unit = units[-1] if units else ""
        if unit == "day" and len(units) > 1:
            return None  # As in "max km per day".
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
            if field and field.name == "name" and unit in outside and name is unitless and len(unit) > 1:
                return None  # "stop minutes" and "store hours" name nothing.
            if field and field.holds == "load" and unit in ("day", "days") and name is unitless:
                return None  # "delivery days" are no load.
            if field and field.holds == "window" and outside[-1:] == ["min"]:
                return None  # It stands beside "time window max".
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
        if len(goods) == 1 and outside in ([goods[0], "no"], [goods[0], "number"]):
            return None  # "item no" says which, and not how many.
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
        if (vague := _VAGUE.get(" ".join(parts))) in self.fields:
            return vague
        misspelt = len("".join(parts)) > 3 and not all(wording(header).senses)
        close = difflib.get_close_matches("".join(parts), self._names, 1, 0.8) if misspelt else []
        close = [name for name in close if name[0] == parts[0][0]]
        named = [word for word in parts if word in self.fields and word not in _TOO_COMMON]
        field = self._names[close[0]][0].name if close else named[0] if named else None
        return None if field == "name" else field


STOPS, FLEET = Vocabulary(STOP_FIELDS, STOP_CONTEXT), Vocabulary(FLEET_FIELDS, FLEET_CONTEXT)
PLAN, TRAFFIC = Vocabulary(PLAN_FIELDS), Vocabulary(TRAFFIC_FIELDS)


@lru_cache(maxsize=4096)
def is_header(text: str) -> bool:
    """For telling separators apart, so a cell that still holds one does not count."""
    simple = len(text) < 60 and not re.search(r"[,;\t|]", text)
    return simple and (
        any(known_fields(_columns([text], vocabulary)) for vocabulary in (STOPS, FLEET, PLAN, TRAFFIC))
        or bool(_address_parts([text]))
    )


def _address_parts(headers: list[str]) -> int:
    found = filter(None, map(address_header, headers[:MOST_EXAMINED]))
    return len({header.part for header in found} - {"number", "region"})


def find_header(
    grid: Grid, vocabulary: Vocabulary, given: frozenset[str] = frozenset()
) -> tuple[int, list[Column]]:
    """The index of the header's last row, and its columns: none if no row is like a header.

    `given` holds headers that the user has named.
    """
    best: tuple[int, list[Column]] = (0, [])
    most, foreign = 0, None
    filled = (index for index, row in enumerate(grid.rows) if any(cell != "" for cell in row))
    for _, index in zip(range(_TITLE_ROWS), filled, strict=False):
        texts = [cell_text(cell) for cell in grid.rows[index]]
        is_data = sum(map(_is_number, texts)) > 1
        columns = _columns(texts, vocabulary, guess=not is_data)
        known = known_fields(columns) + sum(folded(text) in given for text in texts if given)
        known += _address_parts([c.header for c in columns if not c.field and vocabulary is STOPS])
        if known > most:
            best, most = (index, columns), known
        elif most > 2 and is_data:
            break  # The data has begun.
        if is_data and foreign is None:
            foreign = index - 1
    if most < 2 and foreign is not None and foreign >= 0 and vocabulary is not PLAN:
        # In a language that we don't know, the headers are the words above the first numbers.
        texts = [cell_text(cell) for cell in grid.rows[foreign]]
        if sum(map(bool, texts)) > 1 and _holds_only_words(grid.rows[foreign]):
            return foreign, _columns(texts, vocabulary)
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


def known_fields(columns: list[Column], *, guessed: bool = True) -> int:
    meant = [column for column in columns if column.field]
    if guessed:
        meant += [column.guesses[0] for column in columns if _is_firm(column)]
    return len({(column.name, column.variant) for column in meant})


def _is_firm(column: Column) -> bool:
    guess = column.guesses[0] if column.guesses and not column.field else None
    return guess is not None and (not guess.vague or guess.name in ("lat", "lon"))


def _columns(headers: list[str], vocabulary: Vocabulary, *, guess: bool = True) -> list[Column]:
    columns = [_column(vocabulary, i, text) if text else Column(i, "") for i, text in enumerate(headers)]
    if not guess or vocabulary is PLAN:
        return columns
    # An export may put the name of its table, or of its maker, before every header.
    said = [wording(text) for text in headers[:MOST_EXAMINED]]
    firsts = Counter(each.words[0] for each in said if len(each.words) > 1 and not each.senses[0])
    prefix = next((word for word, count in firsts.most_common(1) if count > 2), "")
    for column in columns[:MOST_EXAMINED]:
        if column.field and column.field.on_trial:
            plain = Column(column.index, column.header)
            others = [guess for guess in _guesses(vocabulary, plain, prefix) if guess.name != column.name]
            columns[column.index] = replace(plain, guesses=(replace(column, rank=_GUESSED), *others))
        elif column.header and column.name in ("", "name"):
            columns[column.index] = replace(column, guesses=_guesses(vocabulary, column, prefix))
    return columns


# A plan's workbook repeats its headers on every driver's sheet, and a sheet is tried as stops and as a fleet.
_column = lru_cache(maxsize=1024)(Vocabulary.column)
_guesses = lru_cache(maxsize=1024)(Vocabulary.guesses)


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
        known = next((each for each in options if each.field), None)
        firm = next(filter(_is_firm, options), options[0])
        # "pause" above "von" begins a break, and not the shift.
        regrouped = known and _is_firm(options[0]) and options[0].guesses[0].name.endswith(f" {known.name}")
        columns.append(replace(known if known and not regrouped else firm, index=index))
    return columns
