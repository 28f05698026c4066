"""Whatever a user gives in place of a file, as something that the readers take."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from typing import IO, Any, Protocol, TypeAlias, TypeGuard

from shiftroute.errors import InputError, located
from shiftroute.formats import files
from shiftroute.formats.files import InMemory, PathLike


class Frame(Protocol):
    """A data frame of pandas, Polars, or any other library that narwhals knows."""

    @property
    def columns(self) -> Any: ...


Readable: TypeAlias = PathLike | bytes | bytearray | memoryview | Mapping[str, Any] | IO[Any] | Frame

_JSON_OR_LINES = re.compile(r'\ufeff?\s*(\{\s*["}]|\S[^\r\n]*[\r\n]\s*\S)')


def as_file(given: Readable, role: str = "") -> PathLike:
    """It can be read many times. Messages call it by its `role`, such as "fleet", if it has no name."""

    def label(kind: str) -> str:
        return f"<{role} {kind}>" if role else f"<{kind}>"

    if isinstance(given, str) and _JSON_OR_LINES.match(given) and not os.path.lexists(given):
        return InMemory(_utf8(given), label("text"))
    if isinstance(given, (str, os.PathLike)):
        return files.rereadable(given)
    if isinstance(given, (bytes, bytearray, memoryview)):
        return InMemory(bytes(given), label("bytes"))
    if isinstance(given, Mapping):
        from shiftroute.formats.json_input import encoded

        with located(label("dict")):
            return InMemory(encoded(given), label("dict"), ".json")
    if _is_frame(given):
        from shiftroute.formats.sheets.frames import cells_of

        with located(label("frame")):
            return InMemory(b"", label("frame"), cells=cells_of(given))
    if _is_open_file(given):
        name = files.name_of_open(given)
        return InMemory(_read_open(given, name or label("file")), name or label("file"), name)
    kinds = "a file's path, its text or bytes, an open file, a dict or a data frame"
    raise InputError(f"expected {kinds}, not {type(given).__name__}")


def is_stored_plan(given: object) -> bool:
    """As against routes in Python's own terms, which may be a mapping too: of vehicles to stops' names."""
    if isinstance(given, Mapping):
        lists = (given.get("routes"), given.get("vehicles"))
        return isinstance(given.get("code"), int) or any(
            isinstance(items, (list, tuple)) and items and isinstance(items[0], Mapping) for items in lists
        )
    return is_contents(given)


def is_contents(given: object) -> TypeGuard[Readable]:
    """Whether it stands for a file, and is not a dict."""
    contents = (str, os.PathLike, bytes, bytearray, memoryview)
    return isinstance(given, contents) or _is_frame(given) or _is_open_file(given)


def _is_frame(given: object) -> bool:
    return hasattr(type(given), "columns")


def _is_open_file(given: object) -> bool:
    return callable(getattr(given, "read", None))


def _utf8(text: str) -> bytes:
    return text.encode(errors="replace")


def _read_open(file: Any, label: str) -> bytes:
    """From where it stands. It is left open."""
    chunks, total = [], 0
    try:
        # One that is too large is refused by its reader, which knows the limit of its format.
        while total <= files.MAX_FILE_BYTES and (chunk := file.read(files.CHUNK_BYTES)):
            chunks.append(_utf8(chunk) if isinstance(chunk, str) else chunk)
            total += len(chunks[-1])
    except UnicodeError as error:
        raise InputError(f"{label}: cannot be read as text; open it in binary mode ({error})") from None
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"{label}: cannot be read: {files.cause_of(error)}") from None
    return b"".join(chunks)
