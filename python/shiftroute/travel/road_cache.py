"""The folder of prepared maps. An entry appears whole or not at all, and is verified before each use."""

from __future__ import annotations

import json
import os
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from shiftroute.errors import OutputError

_CHECKSUMS = "checksums.json"
_DRAFT_PREFIX = "preparing-"


def default_cache() -> Path:
    if chosen := os.environ.get("SHIFTROUTE_CACHE"):
        return Path(chosen)
    base = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    return (Path(base) if base else Path.home() / ".cache") / "shiftroute"


def is_sound(entry: Path) -> bool:
    """Whether its files, and those it was made from, are as they were. OSRM crashes on a damaged one."""
    try:
        checksums = json.loads((entry / _CHECKSUMS).read_bytes())
        return bool(checksums) and all(_checksum(entry / name) == was for name, was in checksums.items())
    except (OSError, ValueError, AttributeError):
        return False


@contextmanager
def draft_in(cache: Path) -> Iterator[Path]:
    """A folder to work in, locked for as long as this process is at it."""
    with ExitStack() as stack:
        try:
            cache.mkdir(parents=True, exist_ok=True)
            with _locked(cache, wait=True):  # Or the draft could be swept away before it has its lock.
                draft = Path(tempfile.mkdtemp(prefix=_DRAFT_PREFIX, dir=cache))
                stack.enter_context(_locked(draft, wait=False))
            stack.callback(shutil.rmtree, draft, ignore_errors=True)
            yield draft
        except OSError as error:
            raise OutputError(
                f"{cache}: cannot keep prepared maps here ({error.strerror}); "
                "make room, or set SHIFTROUTE_CACHE to another folder"
            ) from None


def require_room(draft: Path) -> None:
    """Raises the OSError of a full disk or quota, for which OSRM's tools give no sure sign."""
    with tempfile.TemporaryFile(dir=draft) as probe:
        probe.write(os.urandom(1 << 20))
        probe.flush()
        os.fsync(probe.fileno())


def publish(draft: Path, entry: Path, made_from: Iterable[Path]) -> None:
    """`made_from` holds absolute paths. One with no file is noted too, in case it gets one."""
    names = [file.name for file in draft.iterdir()] + [str(file) for file in made_from]
    (draft / _CHECKSUMS).write_text(json.dumps({name: _checksum(draft / name) for name in names}))
    with _locked(entry.parent, wait=True):
        if not is_sound(entry):  # Otherwise another process finished the same work first.
            shutil.rmtree(entry, ignore_errors=True)
            draft.rename(entry)


def remove_abandoned_drafts(cache: Path) -> None:
    """A lock ends with its process, however that ends."""
    with suppress(OSError), _locked(cache, wait=False):
        for folder in filter(_is_draft, cache.glob(f"{_DRAFT_PREFIX}*")):
            with _locked(folder, wait=False) as abandoned:
                if abandoned:
                    shutil.rmtree(folder, ignore_errors=True)


def _is_draft(folder: Path) -> bool:
    """The cache may be a folder that holds the user's own things too."""
    return folder.is_dir() and (
        bool(re.fullmatch(rf"{_DRAFT_PREFIX}[a-z0-9_]{{8}}", folder.name))
        or all(file.name.startswith(("roads.", "profile.")) for file in folder.iterdir())
    )


@contextmanager
def _locked(folder: Path, *, wait: bool) -> Iterator[bool]:
    """False if another holds the lock, or if the system has none."""
    held = False
    with ExitStack() as stack:
        if sys.platform == "win32":
            from filelock import FileLock

            # Beside a draft and not in it, since a folder with an open file cannot be renamed.
            file = f"{folder}.lock" if folder.name.startswith(_DRAFT_PREFIX) else folder / "cache.lock"
            with suppress(OSError):
                stack.enter_context(FileLock(file, timeout=-1 if wait else 0))
                held = True
        else:
            import fcntl

            with suppress(OSError):
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                held = True
        yield held


def _checksum(file: Path) -> int | None:
    if not os.path.isfile(file):  # noqa: PTH113 (Path's raises in a folder that may not be read)
        return None
    checksum = 0
    with file.open("rb") as stream:
        while chunk := stream.read(1 << 20):
            checksum = zlib.crc32(chunk, checksum)
    return checksum
