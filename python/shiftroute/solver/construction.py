"""Checks the construction's options, which solve and construct share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from shiftroute import _core
from shiftroute.errors import InputError
from shiftroute.problem import values


@dataclass(frozen=True)
class Construction:
    every: float | Literal["auto", "end"] | None
    candidates: int
    criterion: Literal["savings", "waiting"]
    moves: tuple[str, ...]

    @classmethod
    def of(
        cls,
        every: float | Literal["auto", "end"] | None,
        candidates: int,
        criterion: Literal["savings", "waiting"],
        moves: Iterable[str],
    ) -> Construction:
        values.choice(criterion, "criterion", ("savings", "waiting"))
        kinds = values.names(moves, "a move")
        if unknown := kinds - {"swap", "reinsert"}:
            raise InputError(f'a move must be "swap" or "reinsert", not {min(map(repr, unknown))}')
        return cls(every, values.whole(candidates, "candidates", least=1), criterion, tuple(map(str, kinds)))

    def for_core(self, stops: int, *, searching: bool) -> _core.Construction:
        is_auto = searching and isinstance(self.every, str) and self.every == "auto"
        return _core.Construction(
            every=-1 if is_auto else _insertions_between_passes(self.every, stops),
            candidates=min(self.candidates, max(1, stops)),
            criterion=self.criterion,
            swap="swap" in self.moves,
            reinsert="reinsert" in self.moves,
        )


def _insertions_between_passes(every: Any, stops: int) -> int:
    if every is None:
        return 0
    if isinstance(every, str) and every == "end":
        return values.MAX_COUNT
    if isinstance(every, float) and 0 < every <= 1:
        return max(1, round(every * stops))
    if values.is_integer(every) and every >= 1:
        return min(int(every), values.MAX_COUNT)
    raise InputError(f'every must be a share up to 1.0, a count of insertions, "end" or None, not {every!r}')
