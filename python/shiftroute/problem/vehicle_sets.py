"""Sets of vehicles as the bits of an int, so that thousands are intersected in a few machine words."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

VehicleSet: TypeAlias = int
"""Bit k is set if vehicle k is a member."""

# A set with fewer members is quicker to make again than it is worth keeping.
_LEAST_KEPT = 8
# Up to this many members are picked out one by one, which is quicker than unpacking every bit.
_FEW = 16


def set_of(flags: NDArray[np.bool_]) -> VehicleSet:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def flags_of(sets: Sequence[VehicleSet], vehicles: int) -> NDArray[np.bool_]:
    """(sets, vehicles)."""
    return np.unpackbits(_packed(sets, vehicles), axis=1, count=vehicles, bitorder="little").view(bool)


def members_among(members: VehicleSet, vehicles: int, asked: NDArray[np.intp]) -> NDArray[np.bool_]:
    return np.asarray(_packed([members], vehicles)[0, asked >> 3] >> (asked & 7) & 1, bool)


def listed(members: VehicleSet, size: int) -> list[int]:
    if members.bit_count() > _FEW:
        return [int(vehicle) for vehicle in np.flatnonzero(flags_of([members], size))]
    vehicles = []
    while members:
        vehicles.append(members.bit_length() - 1)
        members ^= 1 << vehicles[-1]
    return vehicles[::-1]


def _packed(sets: Sequence[VehicleSet], vehicles: int) -> NDArray[np.uint8]:
    size = (vehicles + 7) // 8
    data = b"".join([members.to_bytes(size, "little") for members in sets])
    return np.frombuffer(data, np.uint8).reshape(len(sets), size)


class Holders:
    """Which vehicles hold what, such as a skill. `held` has an entry for each vehicle."""

    def __init__(self, held: Sequence[Iterable[Hashable]]) -> None:
        self._vehicles = len(held)
        self._lists: dict[Hashable, list[int]] = {}
        self._sets: dict[Hashable, VehicleSet] = {}
        for vehicle, things in enumerate(held):
            for thing in things:
                self._lists.setdefault(thing, []).append(vehicle)

    def of(self, thing: Hashable) -> VehicleSet:
        holders = self._lists.get(thing, [])
        if len(holders) < _LEAST_KEPT:
            return sum([1 << vehicle for vehicle in holders])
        if thing not in self._sets:
            flags = np.zeros(self._vehicles, bool)
            flags[holders] = True
            self._sets[thing] = set_of(flags)
        return self._sets[thing]

    def of_all(self, things: Iterable[Hashable]) -> VehicleSet:
        members = (1 << self._vehicles) - 1
        for thing in things:
            members &= self.of(thing)
        return members


class Ranking:
    """The fleet by one merit, with ties in the fleet's order."""

    def __init__(self, merit: NDArray[np.float64]) -> None:
        self._order = np.argsort(-merit, kind="stable")
        self._rank: list[int] = np.argsort(self._order).tolist()

    def best_of(self, members: VehicleSet) -> int:
        """Few members are compared; of many, one comes early in the order. There must be some."""
        size = len(self._order)
        if members.bit_count() <= _FEW:
            return min(listed(members, size), key=self._rank.__getitem__)
        depth = 8 * _FEW
        while not (found := members_among(members, size, self._order[:depth])).any():
            depth *= 4
        return self._order.item(int(found.argmax()))
