"""Problems and plans to bytes, paths and open files, each by the writer of its format."""

from __future__ import annotations

import io
import os
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from shiftroute.errors import InputError, OutputError, located
from shiftroute.formats import files
from shiftroute.formats.detection import is_workbook
from shiftroute.formats.files import PathLike
from shiftroute.formats.gc_pause import gc_paused

_PLAN_WRITERS = {
    "html": ("report", "render_page"),
    "htm": ("report", "render_page"),
    "xlsx": ("formats.sheets", "render_workbook"),
    "csv": ("formats.sheets", "render_csv"),
    "tsv": ("formats.sheets", "render_csv"),
    "json": ("formats.vroom", "render_plan"),
    "geojson": ("formats.geojson", "render_plan"),
    "sol": ("formats.sol", "render_plan"),
}
_PROBLEM_WRITERS = {
    "json": ("formats.vroom", "render_problem"),
    "vrp": ("formats.vrplib.writer", "render_problem"),
}


@gc_paused()
def render(subject: object, format: str) -> bytes:
    """`subject` is a problem or a plan."""
    writers = _writers_of(subject)
    name = format.lower().removeprefix(".") if isinstance(format, str) else None
    if name not in writers:
        known = ", ".join(key for key in writers if key != "htm")
        raise InputError(f"format must be one of {known}, not {format!r:.60}")
    module, function = writers[name]
    options = {"separator": "\t"} if name == "tsv" else {}
    content: str | bytes = getattr(import_module(f"shiftroute.{module}"), function)(subject, **options)
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def as_text(content: bytes) -> str:
    """Without what a CSV file has for Excel's sake: a byte-order mark, and two characters to end a line."""
    if is_workbook(content):
        raise OutputError("a workbook is not text: use to_bytes, or a file that is open in binary mode")
    return content.decode("utf-8-sig").replace("\r\n", "\n")


def write(subject: object, target: PathLike | IO[Any], format: str | None) -> None:
    writers = _writers_of(subject)
    if isinstance(target, (str, os.PathLike)):
        if format is None:
            format = _format_by_suffix(target, writers)
        with located(target):
            content = render(subject, format)
        files.write_bytes(target, content)
    elif callable(getattr(target, "write", None)):
        name = files.name_of_open(target)
        if format is None:
            format = _format_by_suffix(name, writers) if Path(name).suffix else "json"
        with located(name or "<file>"):
            _write_to_open(target, render(subject, format))
    else:
        raise InputError(f"expected a file's path or an open file, not {type(target).__name__}")


def plan_format(path: PathLike) -> str:
    return _format_by_suffix(path, _PLAN_WRITERS)


def _writers_of(subject: object) -> dict[str, tuple[str, str]]:
    from shiftroute.problem import Problem

    return _PROBLEM_WRITERS if isinstance(subject, Problem) else _PLAN_WRITERS


def _format_by_suffix(path: PathLike, writers: dict[str, tuple[str, str]]) -> str:
    if (name := Path(path).suffix.lower()[1:]) in writers:
        return name
    if writers is _PROBLEM_WRITERS:
        raise OutputError(
            f"{path}: a problem is written as JSON or VRPLIB, so the name must end in .json or .vrp"
        )
    known = ", ".join(f".{key}" for key in writers if key != "htm")
    raise OutputError(f"{path}: the suffix picks a plan's format, and must be one of {known}")


def _write_to_open(file: IO[Any], content: bytes) -> None:
    try:
        if isinstance(file, io.RawIOBase):  # It may take only a part at a time.
            rest = memoryview(content)
            while rest:
                if not (taken := file.write(rest)):
                    raise OSError("it takes no more")
                rest = rest[taken:]
            return
        try:
            file.write(content)
        except TypeError:  # Wrappers share no class by which to tell that they take text.
            file.write(as_text(content))
        if hasattr(file, "flush"):
            file.flush()
    except (OSError, ValueError) as error:
        raise OutputError(f"cannot be written: {files.cause_of(error)}") from None
