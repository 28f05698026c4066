"""Labels: each sums up a set of ways to drive a route so far, and few are worth keeping."""

from __future__ import annotations

from math import inf
from typing import Literal, NamedTuple, TypeAlias

Activity: TypeAlias = Literal["work", "rest", "break", "road_break"]

_TIE = 1e-9


class Choice(NamedTuple):
    """One event of a timetable, linked to those before it."""

    kind: Activity | Literal["drive", "leave"]
    number: int
    """Of the call, the break or the leg."""
    opens: float
    """It begins no earlier than this."""
    pause_end_cap: float | None
    """Set where the event ends a spell on duty: how late that spell may begin."""
    previous: Choice | None


class Label(NamedTuple):
    breaks_taken: int
    fault: float
    """Lateness and overwork so far. Zero unless the search is lenient."""
    earliest: float
    elapsed: float
    """The least time since leaving."""
    latest_departure: float
    on_duty: float
    """The least time since the last pause."""
    latest_pause_end: float
    awkwardness: int
    """Breaks ties only: a driver would rather stop at an address than by the road."""
    last: Choice | None


def undominated(
    labels: list[Label], *, merge: bool, by_departure: bool, most: int | None = None
) -> list[Label]:
    """Drops each label that another with as many breaks equals or beats in every respect.

    A break can be taken at many points, each suiting a range of departures. With `merge`, labels that
    differ only in such ranges become one where the ranges touch; that is exact, but loses the choices.
    Without `by_departure`, how late a label can leave does not count for it.
    """
    if len(labels) < 2:
        return labels
    labels.sort(key=lambda x: (x[0], x[1], x[2], x[3], -x[4] if by_departure else 0, x[5], -x[6], x[7]))
    kept: list[Label] = []
    peers: list[Label] = []
    latest_of_peers = -inf
    for label in labels:
        taken, _, earliest, elapsed, latest, duty, pause_end, awkward, _ = label
        if peers and peers[0][0] != taken:
            kept += peers
            peers, latest_of_peers = [], -inf
        if len(peers) == most:
            continue
        # Any stop may be the first to use a later window, and none of those many ways beats another.
        stands_apart = by_departure and latest_of_peers + _TIE < min(latest, earliest - elapsed)
        latest_of_peers = max(latest_of_peers, latest)
        if stands_apart:
            peers.append(label)
            continue
        for place, (_, _, earliest_, elapsed_, latest_, duty_, pause_end_, awkward_, _) in enumerate(peers):
            if elapsed_ > elapsed + _TIE or duty_ > duty + _TIE or earliest_ > earliest or awkward_ > awkward:
                continue
            if (latest_ >= latest - _TIE or not by_departure) and pause_end_ >= pause_end - _TIE:
                break
            if (
                merge
                and elapsed <= elapsed_ + _TIE
                and duty <= duty_ + _TIE
                and earliest - elapsed - _TIE <= latest_ <= latest + _TIE
                and earliest - duty - _TIE <= pause_end_ <= pause_end + _TIE
            ):
                peers[place] = Label(taken, 0.0, earliest_, elapsed, latest, duty, pause_end, 0, None)
                break
        else:
            peers.append(label)
    return kept + peers
