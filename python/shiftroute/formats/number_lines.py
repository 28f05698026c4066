"""Lines of numbers, parsed by NumPy at speed. Only a fault is searched for line by line."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import InputError
from shiftroute.formats.decoding import decode_text
from shiftroute.formats.files import PathLike, read_bytes
from shiftroute.problem.columns import Floats

# Beyond this a number scaled by 1,000 is no longer exact in a float.
LARGEST_NUMBER = 9e12
_NUMBER = re.compile(r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf|infinity|nan)", re.I | re.A)
_CHUNK_CHARACTERS = 2**20
_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)


def read_plain_text(path: PathLike) -> str:
    """The file with plain line ends and spaces, and with its `#` comment lines left blank."""
    text = decode_text(read_bytes(path), path)
    for odd, plain in (("\r\n", "\n"), ("\r", "\n"), ("\xa0", " "), ("\x1a", " ")):
        if odd in text:
            text = text.replace(odd, plain)
    return re.sub(r"(?m)^[ \t]*#.*", "", text) if "#" in text else text


def quoted(word: str) -> str:
    """A piece of the file, short enough for a message."""
    return repr(word if len(word) <= 40 else word[:40] + "...")


@dataclass(frozen=True)
class NumberLines:
    """A stretch of a file. Its rows are its lines that are not blank, counted from 0."""

    path: PathLike
    title: str
    text: str
    first_line: int

    def fault(self, row: int | None, cause: str) -> InputError:
        """An error at a row or, for None, at the stretch's head."""
        line = self.first_line
        if row is not None:
            line = next(itertools.islice(self._rows(), row, None), (line, []))[0]
        return InputError(f"{self.path}, line {line}: {self.title}: {cause}")

    def refuse(self, wrong: NDArray[np.bool_], cause: str) -> None:
        """Raises for the first row in which anything is `wrong`."""
        if wrong.any():
            raise self.fault(int(np.argwhere(wrong)[0][0]), cause)

    def row_of(self, position: int) -> int:
        """The row that holds the number at this position of the `stream`."""
        ends = itertools.accumulate(len(words) for _, words in self._rows())
        return next((row for row, end in enumerate(ends) if end > position), 0)

    def row_labelled(self, label: int) -> int | None:
        """The row that starts with this number."""
        return next((row for row, (_, words) in enumerate(self._rows()) if float(words[0]) == label), None)

    def table(self, width: int | None = None) -> Floats:
        """Rows of `width` finite numbers; for None, as many as the first row has."""
        if not self.text.strip():
            return np.empty((0, width or 0))
        try:
            table = np.loadtxt(self.text.split("\n"), comments=None, ndmin=2)
        except ValueError:
            raise self._first_fault(width or len(next(self._rows())[1])) from None
        if width not in (None, table.shape[1]):
            raise self._first_fault(width)
        self.refuse(~(np.abs(table) <= LARGEST_NUMBER), f"numbers must be finite, {LARGEST_NUMBER:g} at most")
        return table

    def stream(self) -> NDArray[Any]:
        """Every number in order, however the lines are broken. Whole numbers come as integers."""
        try:
            parts = [_parse_line(chunk) for chunk in self._chunks() if chunk.strip()]
        except ValueError:
            raise self._first_fault(None) from None
        return np.concatenate(parts) if parts else np.empty(0)

    def ragged(self) -> list[NDArray[Any]]:
        """Rows of any length."""
        numbers = self.stream()
        ends = np.cumsum([len(words) for _, words in self._rows()], dtype=np.int64)
        return np.split(numbers, ends)[:-1]

    def _chunks(self) -> Iterator[str]:
        start = 0
        while start < len(self.text):
            end = self.text.find("\n", start + _CHUNK_CHARACTERS) + 1 or len(self.text)
            yield self.text[start:end].replace("\n", " ")
            start = end

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in enumerate(self.text.split("\n"), self.first_line):
            if words := line.split():
                yield number, words

    def _first_fault(self, width: int | None) -> InputError:
        for row, (_, words) in enumerate(self._rows()):
            for word in words:
                if not _NUMBER.fullmatch(word):
                    hint = "; write decimals with a point, and part numbers by spaces" if "," in word else ""
                    return self.fault(row, f"{quoted(word)} is not a number{hint}")
            if width not in (None, len(words)):
                return self.fault(row, f"expected {width} numbers, found {len(words)}")
        return self.fault(None, "holds something other than numbers")


def _parse_line(line: str) -> NDArray[Any]:
    # Whole numbers parse in half the time and take half the memory. Older NumPy casts where it should fail.
    if not any(sign in line for sign in ".eEnN") and "0" * 9 not in line.translate(_DIGITS_TO_ZERO):
        return np.loadtxt([line], dtype=np.int32, comments=None, ndmin=1)
    return np.loadtxt([line], comments=None, ndmin=1)
