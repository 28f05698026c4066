"""OSRM in this process, through osrm-bindings."""

from __future__ import annotations

import importlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from shiftroute.errors import ServiceError
from shiftroute.travel.engine import Engine, Points, RefusalError

_BLOCK = 1000  # An answer takes over 100 bytes a pair, and Ctrl-C has to wait for it.


class LocalEngine(Engine):
    def __init__(self, name: str, network: Path) -> None:
        super().__init__(name, _BLOCK)
        try:
            self._osrm: Any = importlib.import_module("osrm")
            self._engine = self._osrm.OSRM(
                storage_config=str(network), algorithm="CH", use_shared_memory=False
            )
        except (ImportError, RuntimeError, ValueError) as error:
            raise ServiceError(
                f"{name}: OSRM cannot load the roads prepared in {network.parent}: {error}"
            ) from None

    def ask_table(self, points: Points, sources: range, destinations: range) -> Any:
        request = self._osrm.TableParameters(
            coordinates=_lon_lat(points),
            sources=list(sources),
            destinations=list(destinations),
            annotations=["duration", "distance"],
            generate_hints=False,
        )
        return self._ask(self._engine.Table, request)

    def ask_route(self, points: Points) -> Any:
        request = self._osrm.RouteParameters(
            coordinates=_lon_lat(points),
            overview="full",
            geometries="polyline6",
            continue_straight=False,
            generate_hints=False,
        )
        return self._ask(self._engine.Route, request)

    def tile(self, x: int, y: int, zoom: int) -> bytes:
        return bytes(self._ask(self._engine.Tile, self._osrm.TileParameters([x, y, zoom])))

    def _ask(self, service: Callable[[Any], Any], request: Any) -> Any:
        try:
            return service(request)
        except RuntimeError as error:
            code = re.match(r"\w*", str(error))  # The message starts with OSRM's code.
            raise RefusalError(f"{self.name}: {error}", code[0] if code else "") from None


def _lon_lat(points: Points) -> list[tuple[float, float]]:
    return [(lon, lat) for lat, lon in points.tolist()]
