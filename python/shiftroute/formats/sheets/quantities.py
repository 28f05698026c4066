"""Numbers and their units as people type them. A cell that cannot be read raises CellError with the cause."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from .grid import Cell, folded


class CellError(ValueError):
    """Its text completes a sentence that begins with the cell's content."""


class AmbiguousCell(CellError):
    """The cell can be read in two ways."""


def _units(*kinds: tuple[str, float, str]) -> dict[str, tuple[str, float]]:
    return {word: (measure, size) for measure, size, words in kinds for word in words.split()}


# Each unit's measure, and its size in seconds, metres, kilograms, litres or km/h.
UNITS = _units(
    ("time", 1, "s sec secs second seconds sek sekunden secondes seg segundos secondi seconden"),
    ("time", 60, "min mins mn minute minutes minuten minutos minuti"),
    ("time", 3600, "h hr hrs hour hours std stunden heures horas ore uren"),
    ("time", 86_400, "day days"),
    ("length", 1, "m metre metres meter meters"),
    ("length", 1000, "km kilometres kilometers"),
    ("length", 1609.344, "mi mile miles"),
    ("weight", 0.001, "g grams"),
    ("weight", 1, "kg kgs kilo kilos kilograms kilogram kilogramm kilogrammes kilogramos quilos chili"),
    ("weight", 1000, "t tonne tonnes tonnen toneladas tonnellate"),
    ("weight", 0.45359237, "lb lbs pounds"),
    ("volume", 1, "l litre litres liter liters ltr litros litri"),
    ("volume", 1000, "m3 cbm mc"),
    ("volume", 28.316846592, "ft3 cuft"),
    ("speed", 1, "kmh kph km/h"),
    ("speed", 1.609344, "mph"),
)

_CURRENCY = r"[$€£¥₹]|\b(?:eur|usd|gbp|chf)\b"
_NUMBER = re.compile(r"([-+]?[\d.,](?:[\d.,' ]*[\d.,])?(?:e[-+]?\d{1,3})?) ?([^\W\d_][\w/ ]*)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that these cells show, beyond doubt, to be decimal marks."""
    marks = set()
    for cell in cells:
        match = _NUMBER.fullmatch(_bare(cell)) if isinstance(cell, str) else None
        if match and not _EITHER_WAY.fullmatch(match[1]) and (found := re.findall("[.,]", match[1])):
            grouping = found.count(found[-1]) > 1
            marks.add({".": ",", ",": "."}[found[-1]] if grouping else found[-1])
    return marks


def _bare(text: str) -> str:
    return re.sub(_CURRENCY, "", folded(text)).strip()


def parse_quantity(cell: Cell, decimal: str | None) -> tuple[float, str]:
    """The number and the unit typed after it. `decimal` settles 1,250 and 1.250, if it is known."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return _finite(cell), ""
    match = _NUMBER.fullmatch(_bare(cell)) if isinstance(cell, str) and len(cell) < 100 else None
    if not match:
        raise CellError("is not a number")
    return _finite(_digits(match[1], decimal)), match[2] or ""


def _digits(text: str, decimal: str | None) -> float:
    marks = re.findall("[.,]", text)
    if _EITHER_WAY.fullmatch(text):
        if decimal is None:
            whole, part = re.split("[.,]", text)
            raise AmbiguousCell(f"could be {whole}{part} or a fraction; write {whole}{part}, or {text}0")
        point = decimal
    else:
        point = marks[-1] if marks and marks.count(marks[-1]) == 1 else "\0"
    whole, _, fraction = text.partition(point)
    if re.search("[.,' ]", whole):
        if not re.fullmatch(r"[-+]?[1-9]\d{0,2}(?:([.,' ])\d{2,3})*[.,' ]\d{3}", whole):
            raise CellError("is not a number")
        whole = re.sub("[.,' ]", "", whole)
    try:
        return float(f"{whole}.{fraction}" if fraction else whole)
    except ValueError:
        raise CellError("is not a number") from None


def _finite(number: float) -> float:
    if not math.isfinite(number) or abs(number) >= 1e15:
        raise CellError("is too large")
    return tidy(number)


def tidy(number: float) -> float:
    """Without the dust that formulas and changes of unit leave, and an int where it is whole."""
    number = float(f"{number:.13g}")
    return int(number) if number.is_integer() else number


def converted(number: float, unit: str, target: str) -> float:
    if not unit or unit.rstrip("s") == target.rstrip("s"):
        return number
    if unit in UNITS and target in UNITS and UNITS[unit][0] == UNITS[target][0]:
        return tidy(number * UNITS[unit][1] / UNITS[target][1])
    if unit not in UNITS:
        raise CellError(f'is not a number: "{unit}" is not a unit of this column')
    raise CellError(f"is in {unit}, which is not a unit of this column" + (f" ({target})" if target else ""))


_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "✓", "ja", "j", "oui", "si", "sí", "sì", "sim"), True),
    **dict.fromkeys(("wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"), True),
    **dict.fromkeys(("no", "n", "false", "0", "nein", "non", "não", "nao", "nee"), False),
    **dict.fromkeys(("falsch", "faux", "falso", "onwaar"), False),
}


def is_flag(cell: Cell) -> bool:
    return folded(str(cell)).removesuffix(".0") in _FLAGS


def parse_flag(cell: Cell) -> bool:
    if not is_flag(cell):
        raise CellError("is neither yes nor no")
    return _FLAGS[folded(str(cell)).removesuffix(".0")]
