"""What JSON and GeoJSON files share: longitude first, and a line an item, to be read and compared."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import msgspec
import numpy as np

from shiftroute.errors import OutputError
from shiftroute.problem.columns import Floats
from shiftroute.problem.values import is_missing, plain


class Block(dict[str, Any]):
    """An object with a line for each key."""


class Rows(list[Any]):
    """A list with a line for each item."""


def rendered(document: Block) -> bytes:
    try:
        return b"".join([*_pieces(document, b"\n"), b"\n"])
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise OutputError(f"a name or a value under extra cannot be written as JSON: {error}") from None


def _as_json(value: Any) -> Any:
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if is_missing(value):
        return None
    if isinstance(value, (int, float)):  # such as a time that knows its clock
        return plain(value)
    raise TypeError(f"it is a {type(value).__name__}")


_encode = msgspec.json.Encoder(enc_hook=_as_json).encode


def _pieces(value: Any, margin: bytes) -> Iterator[bytes]:
    inner = margin + b"  "
    if not (isinstance(value, (Block, Rows)) and value):
        yield _encode(value)
    elif isinstance(value, Block):
        for position, (key, item) in enumerate(value.items()):
            yield (b"," if position else b"{") + inner + _encode(key) + b": "
            yield from _pieces(item, inner)
        yield margin + b"}"
    else:
        for position, item in enumerate(value):
            yield (b"," if position else b"[") + inner
            yield from _pieces(item, inner) if isinstance(item, Block) else (_encode(item),)
        yield margin + b"]"


def file_pairs(coordinates: Floats, geographic: bool) -> list[tuple[float, float]]:
    ordered = coordinates[:, ::-1] if geographic else coordinates
    rows: list[Any] = ordered.tolist()
    return [(plain(first), plain(second)) for first, second in rows]
