"""What Windows adds to writing a file: names that it keeps, and files that other programs hold open."""

from __future__ import annotations

import os
import re
import sys
import time
from pathlib import Path

_WINDOWS = sys.platform == "win32"
_FORBIDDEN = re.compile(r'[<>:"|?*]')
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM[1-9]|LPT[1-9]) *\.", re.IGNORECASE)
_LONGEST_NAME = 255
# Seconds. A virus scanner or an indexer holds a new file for a moment.
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0)


def check_name(path: str | os.PathLike[str]) -> None:
    """With a device's name the contents would be lost, and with a colon hidden inside another file."""
    if _WINDOWS:
        name = Path(path).name
        if forbidden := _FORBIDDEN.search(name):
            raise OSError(f"on Windows, a file's name cannot hold {forbidden[0]}")
        if device := _DEVICE.match(name):
            raise OSError(f"on Windows, {device[1]} is the name of a device; choose another")
        if len(name) > _LONGEST_NAME:
            raise OSError(f"on Windows, a file's name has at most {_LONGEST_NAME} characters")


def check_closed(file: Path) -> None:
    """A file that can be renamed to its own name can also be replaced."""
    if _WINDOWS and file.exists():
        replace(file, file)


def replace(source: Path, target: Path) -> None:
    for pause in _PAUSES:
        try:
            source.replace(target)
            return
        except PermissionError:
            if not _WINDOWS:
                raise
            time.sleep(pause)
    raise OSError(
        "it is open in another program, such as Excel, or protected; close it, or choose another name"
    )
