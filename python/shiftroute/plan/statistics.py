"""How the run that made a plan went."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from shiftroute.errors import InputError, OutputError
from shiftroute.problem import values


class Improvement(NamedTuple):
    """A plan that was the best so far, and when it was found. `cost` and `unserved` are as in `Progress`."""

    seconds: float
    iterations: int
    cost: float
    unserved: int


@dataclass(frozen=True, kw_only=True)
class Statistics:
    """The effort that went into a plan, and what it gained over time."""

    iterations: int
    """Of all threads and workers together."""
    seconds: float
    """On the clock, set-up included."""
    history: tuple[Improvement, ...] = field(repr=False)
    """From the first plan to the one that was returned."""

    def plot(
        self, axes: Any = None, *, by: Literal["seconds", "iterations"] = "seconds", label: str | None = None
    ) -> Any:
        """Draws the best cost so far on Matplotlib's `axes`, or on a new figure, and returns the axes.

        The line is dotted while more stops were unserved than at the end, since those costs do not compare.
        """
        values.choice(by, "by", ("seconds", "iterations"))
        axes = _axes(axes)
        times = [getattr(each, by) for each in (*self.history, self)]
        costs = [each.cost for each in (*self.history, self.history[-1])]
        unserved = [each.unserved for each in self.history]
        settled = max((k + 1 for k, count in enumerate(unserved) if count != unserved[-1]), default=0)
        (line,) = axes.step(times[settled:], costs[settled:], ".-", where="post", markevery=[-1], label=label)
        if settled:
            axes.step(times[: settled + 1], costs[: settled + 1], ":", where="post", color=line.get_color())
        axes.set(xlabel=by, ylabel="cost of the best plan")
        if label is not None:
            axes.legend()
        return axes


def _axes(given: Any) -> Any:
    try:
        from matplotlib.axes import Axes
    except ImportError:
        raise OutputError("a plot needs Matplotlib: pip install matplotlib") from None
    if given is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="constrained")[1]
    if not isinstance(given, Axes):
        raise InputError(f"axes must be Matplotlib's Axes, not {type(given).__name__}")
    return given
