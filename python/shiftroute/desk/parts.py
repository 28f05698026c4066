"""Large values go to the browser once. After that a view names them, and the browser redraws what is new."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from typing import Any

import msgspec


class Part(msgspec.Struct):
    key: str
    encoded: msgspec.Raw


class Parts:
    def __init__(self) -> None:
        self._used: dict[str, msgspec.Raw] = {}

    def __call__(self, value: Any) -> dict[str, str]:
        part = value if isinstance(value, Part) else part_of(value)
        self._used[part.key] = part.encoded
        return {"part": part.key}

    def without(self, had: Iterable[str]) -> dict[str, msgspec.Raw]:
        return {key: self._used[key] for key in self._used.keys() - had}


def part_of(value: Any) -> Part:
    encoded = _encoder.encode(value)
    return Part(hashlib.sha256(encoded).hexdigest()[:24], msgspec.Raw(encoded))


def encode(value: Any) -> bytes:
    return _encoder.encode(value)


# Times that know their clock are a subclass of float.
_encoder = msgspec.json.Encoder(enc_hook=float)
