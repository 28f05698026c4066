"""Which format a file is in: by its suffix where that settles it, and otherwise by how it starts."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Literal, TypeAlias

from shiftroute.errors import InputError
from shiftroute.formats.decoding import marked_encoding
from shiftroute.formats.files import InMemory, PathLike, read_head

Format: TypeAlias = Literal["vrplib", "solomon", "li_lim", "sol", "vroom", "sheets"]

_BY_SUFFIX: dict[str, Format] = {
    ".json": "vroom",
    ".sol": "sol",
    **dict.fromkeys((".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), "sheets"),
}
ZIP_MARK = b"PK\x03\x04"
_COMPOUND_MARK = b"\xd0\xcf\x11\xe0"  # Of the older .xls.
_BY_START: tuple[tuple[str, Format], ...] = (
    (r"\A\s*[{\[]", "vroom"),
    (r"^[ \t]*(DIMENSION[ \t]*:|(NODE_COORD|EDGE_WEIGHT)_SECTION)", "vrplib"),
    (r"^[ \t]*NUMBER[ \t]+CAPACITY[ \t]*$", "solomon"),
    (r"^[ \t]*Route[ \t#]*\d+[ \t]*:", "sol"),
    (r"\ACost: [\d.]+\s*\Z", "sol"),  # One with no routes.
    (r"\A\s*\d+[ \t]+[\d.]+([ \t]+[\d.]+)?[ \t]*\n\s*0[ \t]", "li_lim"),
)


def detect_format(path: PathLike) -> Format:
    head, suffix = read_head(path, 2**14), Path(path).suffix.lower()
    if isinstance(path, InMemory):
        if path.cells is not None:
            return "sheets"
        suffix = Path(f"name{path.filename}").suffix.lower()  # Its name may be a suffix alone.
    if not head:
        raise InputError(f"{path}: the file is empty")
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    if is_workbook(head):
        return "sheets"
    text = head.decode(marked_encoding(head) or "utf-8", "replace").replace("\r", "\n").replace("\xa0", " ")
    text = re.sub(r"(?m)^[ \t]*#.*", "", text)
    for pattern, name in _BY_START:
        if re.search(pattern, text, re.I | re.M):
            return name
    if suffix in (".vrp", ".vrptw", ".tsp", ".atsp"):
        return "vrplib"
    if "\0" not in text and not text.lstrip().startswith("<") and re.search(r"[,;\t|]", text):
        return "sheets"
    raise InputError(
        f"{path}: not a format that shiftroute reads: "
        "a spreadsheet (csv, tsv, xlsx, xls, ods), VROOM JSON, VRPLIB, Solomon, Li and Lim, or a .sol plan"
    )


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP_MARK, _COMPOUND_MARK))
