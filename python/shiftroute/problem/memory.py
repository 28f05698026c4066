"""Refuses work that memory cannot hold, before any of it is allocated."""

from __future__ import annotations

import math
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from shiftroute.errors import InputError

_ALWAYS_FITS = 64 << 20


def require_memory(size: float, what: str, way_out: str) -> None:
    if size > _ALWAYS_FITS and size > (free := free_memory()):
        raise InputError(
            f"{what} needs {size / 1e9:,.2f} GB of memory, and {free / 1e9:,.2f} GB is free; {way_out}"
        )


def free_memory() -> float:
    """Bytes, by the tightest of the machine, the container and the process's own limit."""
    if sys.platform == "win32":
        import psutil

        return float(psutil.virtual_memory().available)
    bounds = [math.inf]
    with suppress(AttributeError, OSError, ValueError):
        bounds.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(LookupError, OSError):
        bounds.append(_figure("/proc/meminfo", "MemAvailable:") * 1024)
    with suppress(LookupError, OSError):
        bounds.append(
            _figure("/sys/fs/cgroup/memory.max", "") - _figure("/sys/fs/cgroup/memory.stat", "anon")
        )
    with suppress(LookupError, OSError):
        used = _figure("/proc/self/status", "VmSize:") * 1024
        bounds.append(_figure("/proc/self/limits", "Max address space") - used)
    return max(0, min(bounds))


def _figure(path: str, label: str) -> int:
    return int(re.findall(rf"^{label}[ \t]*(\d+)", Path(path).read_text("utf-8"), re.MULTILINE)[0])
