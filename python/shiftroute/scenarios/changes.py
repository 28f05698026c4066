"""A change to a day, as it is typed and as it is told."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias, get_args

from shiftroute.checker.wording import Wording, figure, vehicle_name
from shiftroute.errors import InputError, located
from shiftroute.problem import Problem, values
from shiftroute.problem.names import suggestion

What: TypeAlias = Literal["vehicles", "shifts", "windows", "capacity"]

_FORM = re.compile(r"\s*([^:=]*?)\s*(?::\s*(.+?)\s*)?=\s*([+-])\s*([^=]*?)\s*", re.DOTALL)
_NEXT = re.compile(rf",(?=\s*(?:{'|'.join(get_args(What))})\s*[:=])", re.IGNORECASE)
_NUMBER = re.compile(r"\d{1,12}(\.\d{1,12})?", re.ASCII)
_LONGEST = 500
_MOST_VEHICLES = 100_000
_WORDS = {"shifts": ("shorter", "longer"), "windows": ("narrower", "wider"), "capacity": ("less", "more")}


class Change(NamedTuple):
    what: What
    amount: float
    """Negative for less."""
    is_share: bool = False
    vehicle: int | None = None
    """A position in `Problem.vehicles`, or None for all of them."""

    def of(self, value: float) -> float:
        """How much it adds to this value."""
        return value * self.amount if self.is_share else self.amount


def parsed(text: object, problem: Problem) -> list[Change]:
    """From "vehicles:van=-1, shifts=+30m"."""
    given = values.text(text, "a change")
    if len(given) > _LONGEST:
        raise InputError(f"a change has {len(given):,} characters, and the limit is {_LONGEST}")
    with located(f"change {given!r}"):
        return [_one(part, problem) for part in _NEXT.split(given)]


def _one(text: str, problem: Problem) -> Change:
    if not (form := _FORM.fullmatch(text)):
        raise InputError(
            "expected what changes, = and an amount with its sign, as in vehicles=-1 or shifts=+30m"
        )
    word, name, sign, size = form.groups()
    values.choice(word.lower(), "what changes", get_args(What))
    what: What = word.lower()  # type: ignore[assignment]
    vehicle = None if name is None else problem._vehicle_index.find(name)
    if name is not None and what == "windows":
        raise InputError("windows belong to stops, so they change for no one vehicle")
    if name is not None and vehicle is None:
        hint = suggestion(name, (each.name for each in problem.vehicles))
        raise InputError(f"there is no vehicle named {name!r}{hint}")
    is_share = size.endswith("%") and what != "vehicles"
    amount = _share(size) if is_share else _amount(what, size, problem)
    if not amount:
        raise InputError("the amount is 0")
    return Change(what, -amount if sign == "-" else amount, is_share, vehicle)


def _share(size: str) -> float:
    if not _NUMBER.fullmatch(number := size[:-1].strip()):
        raise InputError(f"expected a share such as 10%, not {size!r}")
    return float(number) / 100


def _amount(what: What, size: str, problem: Problem) -> float:
    is_number = _NUMBER.fullmatch(size)
    if what == "vehicles":
        if not (is_number and size.isdecimal() and int(size) <= _MOST_VEHICLES):
            raise InputError(f"expected a whole number of vehicles up to {_MOST_VEHICLES:,}, not {size!r}")
        return int(size)
    if what == "capacity":
        if not is_number or problem._columns.dims > 1:
            raise InputError(
                f"expected a share such as 10%, or a number where loads have one dimension, not {size!r}"
            )
    elif not is_number:
        return values.duration(size, "the amount")
    elif problem._time.in_seconds:
        raise InputError(f"give the time with its unit, as in {size}m or {size}h")
    return float(size)


def in_words(changes: Iterable[Change], problem: Problem) -> str:
    return ", ".join(_told(change, problem) for change in changes)


def _told(change: Change, problem: Problem) -> str:
    what, amount, is_share, vehicle = change
    name, say = None if vehicle is None else vehicle_name(problem.vehicles[vehicle]), Wording(problem)
    if what == "vehicles":
        return f"{abs(amount):,} {'more' if amount > 0 else 'fewer'} of {name}"
    size = say.load(abs(amount), 0) if what == "capacity" else say.length(abs(amount))
    size = f"{figure(round(100 * abs(amount), 9))}%" if is_share else size
    return f"{what}{f' of {name}' if name else ''} {size} {_WORDS[what][amount > 0]}"
