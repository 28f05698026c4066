"""From a file to plain JSON values, with the matrices left as text."""

from __future__ import annotations

import json
import re
from collections import Counter
from typing import Any

import msgspec

from shiftroute.errors import InputError, located
from shiftroute.formats.decoding import decode_text, marked_encoding
from shiftroute.formats.files import PathLike, read_bytes
from shiftroute.formats.vroom.schema import FORMAT_VERSION

MAX_DEPTH = 64
"""Of the user's own values under `extra`. Nothing else in a file nests freely."""

# Python's json module writes these, though JSON has no such numbers.
_STAND_INS = {b"NaN": b"null", b"Infinity": b"1e308   "}
_TEXT_OR_NON_NUMBER = re.compile(rb'"[^"\\]*(?:\\.[^"\\]*)*(?:"|\\?\Z)|NaN|Infinity', re.DOTALL)


def load(path: PathLike) -> dict[str, Any]:
    """The file's top object. A version that is too new is refused before anything else is judged."""
    data = read_bytes(path)
    if marked_encoding(data) or not data.isascii():
        data = decode_text(data, path).encode()
    with located(path):
        try:
            return _parse(data)
        except RecursionError:
            raise InputError("its lists and objects nest too deeply") from None


def check_depth(value: Any) -> None:
    level = [value]
    for _ in range(MAX_DEPTH):
        nested = (item.values() if isinstance(item, dict) else item for item in level)
        level = [inner for items in nested for inner in items if isinstance(inner, (dict, list))]
        if not level:
            return
    raise InputError(f"extra nests more than {MAX_DEPTH} deep")


def _parse(data: bytes) -> dict[str, Any]:
    if not data or data.isspace():
        raise InputError("the file is empty")
    try:
        sections = msgspec.json.decode(data, type=dict[str, msgspec.Raw])
    except msgspec.ValidationError:
        raise InputError("the file must hold one JSON object, in { }") from None
    except (msgspec.DecodeError, UnicodeError) as error:
        if b"NaN" in data or b"Infinity" in data:
            mended = _TEXT_OR_NON_NUMBER.sub(lambda found: _STAND_INS.get(found[0], found[0]), data)
            if mended != data:
                return _parse(mended)
        raise InputError(_syntax_fault(data, str(error))) from None
    if "format_version" in sections:
        _check_version(_section("format_version", sections["format_version"]))
    document = {key: _section(key, text) for key, text in sections.items()}
    _refuse_repeated_keys(data, document)
    return document


def _section(key: str, text: msgspec.Raw) -> Any:
    try:
        if key == "matrix" and text != msgspec.Raw(b"null"):
            return text
        if key == "matrices":
            profiles = msgspec.json.decode(text, type=dict[str, dict[str, msgspec.Raw]] | None)
            return profiles and {profile: _with_periods(tables) for profile, tables in profiles.items()}
        return msgspec.json.decode(text)
    except (msgspec.DecodeError, UnicodeError) as error:
        form = '; it must look like {"car": {"durations": [[0, 5], [5, 0]]}}' if key == "matrices" else ""
        raise InputError(f"{key}: {error}{form}") from None


def _with_periods(tables: dict[str, Any]) -> dict[str, Any]:
    """Its traffic is decoded, all but the periods' own tables."""
    if "traffic" not in tables:
        return tables
    try:
        periods = msgspec.json.decode(tables["traffic"], type=list[dict[str, msgspec.Raw]])
    except msgspec.ValidationError:
        return tables | {"traffic": msgspec.json.decode(tables["traffic"])}
    decoded = [{k: v if k == "durations" else msgspec.json.decode(v) for k, v in p.items()} for p in periods]
    return tables | {"traffic": decoded}


def _without_tables(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_tables(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_without_tables, value))
    return None if isinstance(value, msgspec.Raw) else value


def _check_version(version: Any) -> None:
    if isinstance(version, bool) or not isinstance(version, (int, float)) or version < 1 or version % 1:
        raise InputError(f"format_version must be a whole number from 1, not {version!r:.40}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"its format_version is {version}, and this shiftroute reads up to {FORMAT_VERSION}: "
            "the file comes from a newer release, so upgrade shiftroute"
        )


def _syntax_fault(data: bytes, message: str) -> str:
    found = re.fullmatch(r"JSON is malformed: (.*) \(byte (\d+)\)", message)
    if not found:
        return "not valid JSON: " + ("the file ends too early" if "truncated" in message else message)
    at = int(found[2])
    line, column = data.count(b"\n", 0, at) + 1, at - data.rfind(b"\n", 0, at)
    hint = " (JSON has no comments)" if data[at : at + 1] in (b"/", b"#") else ""
    return f"line {line}, column {column}: not valid JSON: {found[1]}{hint}"


def _refuse_repeated_keys(data: bytes, document: dict[str, Any]) -> None:
    """Decoding keeps one value of a repeated key. Lost colons give that away, far sooner than a search."""
    kept = document | {
        key: _without_tables(document[key]) for key in ("matrix", "matrices") if key in document
    }
    if msgspec.json.encode(kept).count(b":") == data.count(b":"):
        return

    def refuse(pairs: list[tuple[str, Any]]) -> None:
        if len(given := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            owner = f"the object with id {given['id']}" if "id" in given else "one object"
            raise InputError(f"the key {key!r} comes twice in {owner}")

    json.loads(data, object_pairs_hook=refuse, parse_int=str, parse_float=str)
