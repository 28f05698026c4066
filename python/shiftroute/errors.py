"""The errors and the warning that shiftroute raises."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shiftroute.plan import Plan

_INNER_MODULES = ("shiftroute.", "contextlib")  # contextlib calls the functions that it decorates


class ShiftrouteError(Exception):
    """The base of every error that shiftroute raises on purpose."""


class InputError(ShiftrouteError, ValueError):
    """A file, a problem or an option is wrong. The message says where and why."""


class OutputError(ShiftrouteError):
    """A file could not be written. Any earlier file of that name is untouched."""


class ServiceError(ShiftrouteError):
    """The road service, the address service or the cluster failed."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `plan` is the best one so far, and keeps every rule."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.plan = plan

    def __str__(self) -> str:
        return "the search was interrupted; the best plan so far is in .plan"


class ShiftrouteWarning(UserWarning):
    """Something was estimated, dropped or cut short, and the work went on."""


def warn(message: str) -> None:
    """Gives a ShiftrouteWarning that points at the user's line, however deep the call."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith(_INNER_MODULES):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ShiftrouteWarning, stacklevel=level)


@contextmanager
def located(where: object) -> Iterator[None]:
    """Puts the file, entry or owner in front of the message of any InputError or OutputError."""
    try:
        yield
    except (InputError, OutputError) as error:
        raise type(error)(f"{where}: {error}") from None
