"""A dict as the JSON file that it stands for, so that one reader judges both."""

from __future__ import annotations

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import msgspec
import numpy as np

from shiftroute.errors import InputError


def encoded(document: Mapping[str, Any]) -> bytes:
    try:
        return msgspec.json.encode({key: _section(key, value) for key, value in document.items()})
    except RecursionError:
        raise InputError("its lists and objects nest too deeply") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"it holds something that JSON cannot: {error}") from None


def _section(key: str, value: Any) -> msgspec.Raw:
    """msgspec is far quicker, but writes infinity as null, which means the same only in a matrix."""
    if key in ("matrix", "matrices"):
        return msgspec.Raw(msgspec.json.encode(value, enc_hook=_plain))
    return msgspec.Raw(json.dumps(value, default=_plain, separators=(",", ":")))


def _plain(value: Any) -> Any:
    if isinstance(value, (np.ndarray, np.generic)) and value.dtype.kind in "biufOU":
        return list(value) if isinstance(value, np.ndarray) and value.ndim > 1 else value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, (set, frozenset)):
        return sorted(value, key=repr)
    if isinstance(value, Decimal):
        return float(value)
    raise TypeError(f"a value of the type {type(value).__name__}")
