"""Text on its way to the user: as typed, unable to steer the terminal, and safe on a closed pipe."""

from __future__ import annotations

import contextlib
import errno
import io
import os
import re
import sys
import unicodedata
from collections.abc import Container, Iterable, Sequence
from typing import TextIO

from shiftroute.errors import OutputError

# Control codes, line separators, direction overrides, and bytes of a file name that were not text.
_HARMFUL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def prepare() -> None:
    """Has Windows obey the codes that clear a line, and write UTF-8 to files and pipes, as others do."""
    if sys.platform == "win32":
        import colorama

        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper) and "PYTHONIOENCODING" not in os.environ:
                stream.reconfigure(encoding="utf-8", errors=stream.errors)
        colorama.just_fix_windows_console()


def reader_has_left(error: OSError) -> bool:
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)


def harmless(text: object) -> str:
    """The text on one line, with each control character spelt out."""
    return _HARMFUL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def show(lines: Iterable[str]) -> None:
    """To stdout. A reader that has left, as `head` does, is no fault; a full disk is."""
    try:
        _write(sys.stdout, "".join(harmless(line) + "\n" for line in lines))
    except OSError as error:
        if not reader_has_left(error):
            raise OutputError(f"the summary cannot be written: {error.strerror or error}") from None


def tell(label: str, message: object) -> None:
    """A warning or an error, to stderr."""
    lines = "\n".join(harmless(line) for line in str(message).split("\n"))
    draw(("\r\x1b[K" if is_terminal() else "") + f"{label}: {lines}\n")


def draw(text: str) -> None:
    """Our own text to stderr, whose failure must never cost a plan."""
    with contextlib.suppress(OSError):
        _write(sys.stderr, text)


def is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def table(rows: Sequence[Sequence[str]], *, left: Container[int] = (0,)) -> list[str]:
    """Aligned columns: to the right, but for those in `left`."""
    cells = [[harmless(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        space = " " * (widths[column] - _width(cell))
        return cell + space if column in left else space + cell

    return [("  " + "  ".join(padded(*pair) for pair in enumerate(row))).rstrip() for row in cells]


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(unicodedata.category(letter) in ("Mn", "Me", "Cf") for letter in text)


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError:
        # What is left in the buffer would fail again, noisily, as Python exits.
        with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
