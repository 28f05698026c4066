"""Files as every format needs them: bounded reads, and writes that are whole or not at all."""

from __future__ import annotations

import contextlib
import os
import stat
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from shiftroute.errors import InputError, OutputError
from shiftroute.formats import windows_files

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES = 2**31
CHUNK_BYTES = 2**24


@dataclass(frozen=True, eq=False)
class InMemory(os.PathLike[str]):
    """A file's contents, which any reader takes in place of a path. Nothing on disk is touched."""

    data: bytes = field(repr=False)
    label: str
    """What messages call it."""
    filename: str = ""
    """Its suffix tells the format, and its stem names the problem."""
    cells: list[list[Any]] | None = field(default=None, repr=False)
    """A data frame's rows, in place of `data`."""

    def __fspath__(self) -> str:
        return self.filename

    def __str__(self) -> str:
        return self.label


def read_bytes(path: PathLike, *, limit: int = MAX_FILE_BYTES) -> bytes:
    """The whole file. One that is missing, unreadable or longer than `limit` bytes is an InputError."""
    too_large = InputError(f"{path}: the file is larger than the limit of {limit / 2**20:,.0f} MB")
    if isinstance(path, InMemory):
        if len(path.data) > limit:
            raise too_large
        return path.data
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > limit:
                raise too_large
            # A pipe has no size, so the limit is also kept while reading.
            chunks, total = [], 0
            while chunk := file.read(max(size - total, CHUNK_BYTES)):
                chunks.append(chunk)
                total += len(chunk)
                if total > limit:
                    raise too_large
            return b"".join(chunks)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from None


def read_head(path: PathLike, size: int) -> bytes:
    if isinstance(path, InMemory):
        return path.data[:size]
    try:
        with Path(path).open("rb") as file:
            return file.read(size)
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from None


def _unreadable(path: PathLike, error: Exception) -> InputError:
    """Of a folder, Windows says only that permission is denied."""
    is_folder = os.path.isdir(path)  # noqa: PTH112
    return InputError(f"{path}: cannot be read: {'is a directory' if is_folder else cause_of(error)}")


def rereadable(path: PathLike) -> PathLike:
    """The path itself or, for a pipe, what came through it."""
    return InMemory(read_bytes(path), str(path), os.fspath(path)) if is_stream(path) else path


def name_of_open(file: object) -> str:
    """Its path, or "" if it was not opened by one."""
    name = getattr(file, "name", None)
    return str(name) if isinstance(name, (str, Path)) else ""


def same_file(first: PathLike, second: PathLike) -> bool:
    """Whether two paths lead to one file, through links too. Neither need exist."""
    if isinstance(first, InMemory) or isinstance(second, InMemory):
        return first is second
    with contextlib.suppress(OSError):
        return Path(first).samefile(second)
    with contextlib.suppress(OSError):  # as when the working folder is gone
        return os.path.realpath(first) == os.path.realpath(second)
    return False


def check_writable(path: PathLike) -> None:
    """Raises the OutputError that writing would, as far as can be told, and changes nothing."""
    try:
        windows_files.check_name(path)
        if not is_stream(path):
            target = _target(path)
            descriptor, draft = _open_draft(target)
            os.close(descriptor)
            draft.unlink()
            windows_files.check_closed(target)
    except (OSError, ValueError) as error:
        raise OutputError(f"{path}: cannot be written: {cause_of(error)}") from None


def write_bytes(path: PathLike, data: bytes) -> None:
    """Replaces the file in one step. After any failure the earlier file is as it was."""
    try:
        windows_files.check_name(path)
        if is_stream(path):
            Path(path).write_bytes(data)
            return
        target = _target(path)
        descriptor, draft = _open_draft(target)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            with contextlib.suppress(OSError):
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            windows_files.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise OutputError(f"{path}: cannot be written: {cause_of(error)}") from None


def is_stream(path: PathLike) -> bool:
    """A pipe or a device, which can be neither replaced nor read twice."""
    if isinstance(path, InMemory):
        return False
    try:
        mode = Path(path).stat().st_mode
    except (OSError, ValueError):
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def _target(path: PathLike) -> Path:
    """The file behind any links, so that a link stays a link."""
    target = Path(os.path.realpath(path))
    try:
        mode = target.stat().st_mode  # Path's own tests hide faults, such as a name that is too long
    except (FileNotFoundError, NotADirectoryError):
        if not target.parent.is_dir():
            raise OSError(f"there is no folder {target.parent}") from None
        return target
    if stat.S_ISDIR(mode):
        raise OSError("it is a folder")
    if not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    return target


def _open_draft(target: Path) -> tuple[int, Path]:
    draft = target.with_name(f".shiftroute-{os.urandom(6).hex()}.tmp")
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    return os.open(draft, flags, 0o666), draft


def cause_of(error: Exception) -> str:
    text = getattr(error, "strerror", None) or str(error)
    return text[:1].lower() + text[1:]
