"""Finds and runs the programs that osrm-bindings ships, and shows how they are getting on."""

from __future__ import annotations

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from shiftroute.errors import InputError, ServiceError

_SUFFIX = ".exe" if os.name == "nt" else ""
_LOG_PREFIX = re.compile(r"\x1b\[[0-9;]*m|\[[-0-9T:.]+\] |\[(?:info|warn|error)\] |^terminate.*|what\(\):")


def installed_engine() -> Path:
    """The folder where osrm-bindings has OSRM's tools and profiles: its own, or on Windows the one above."""
    spec = importlib.util.find_spec("osrm")
    for folder in Path(spec.origin).parents[:2] if spec and spec.origin else ():
        if (folder / "bin" / f"osrm-extract{_SUFFIX}").is_file():
            return folder
    if sys.version_info < (3, 12):
        raise InputError(
            "road times from an extract need Python 3.12 or later, and this is "
            f"{sys.version_info[0]}.{sys.version_info[1]}. Install 'shiftroute[roads]' on a newer Python, "
            "or use an OSRM server (--osrm URL, or Osrm(url)), which works on any"
        )
    raise InputError("road times from an extract need osrm-bindings: pip install 'shiftroute[roads]'")


def tool(name: str) -> Path:
    return installed_engine() / "bin" / f"osrm-{name}{_SUFFIX}"


def shipped_profiles() -> Path:
    share = installed_engine() / "share"
    return share / "profiles" if (share / "profiles").is_dir() else share / "osrm" / "profiles"


def environment() -> dict[str, str]:
    """One in which the tools find the libraries of the Windows wheel."""
    libraries = installed_engine() / "osrm_bindings.libs"
    return {**os.environ, "PATH": f"{libraries}{os.pathsep}{os.environ.get('PATH', '')}"}


def run_tool(
    name: str, arguments: list[str], work: Path, profile: Path, show: Callable[[str], None]
) -> tuple[int, str]:
    """Runs one of OSRM's tools, and returns its exit status and its complaints."""
    # A user's own profile builds on the files beside it, and on the shipped Lua library.
    libraries = (profile.parent, profile.resolve().parent, shipped_profiles())
    variables = environment() | {
        "SHIFTROUTE_PROFILE": str(profile),
        "LUA_PATH": "".join(f"{folder / '?.lua'};" for folder in libraries) + ";",
    }
    complaints: deque[str] = deque(maxlen=3)
    try:
        process = subprocess.Popen(
            [tool(name), *arguments],
            cwd=work,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=variables,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise ServiceError(f"{tool(name)} could not be started: {error.strerror}") from None
    with process:
        try:
            for line in process.stdout or ():
                text = _LOG_PREFIX.sub("", line).strip()
                if text and "[info]" not in line:
                    complaints.append(text[:300])
                elif text:
                    show(text)
        except BaseException:
            process.kill()
            raise
    return process.returncode, " ".join(complaints) or "nothing"


@contextmanager
def progress_line(step: str) -> Iterator[Callable[[str], None]]:
    """On a terminal, a live line with the time taken and OSRM's latest words; elsewhere, one plain line."""
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        print(step, file=sys.stderr, flush=True)
        yield lambda _: None
        return
    began = time.monotonic()

    def show(latest: str) -> None:
        line = f"{step}  {time.monotonic() - began:.0f} s  {latest}"
        width = max(1, shutil.get_terminal_size().columns - 1)
        print(f"\r{line[:width]:{width}}", end="", file=sys.stderr, flush=True)

    show("")
    try:
        yield show
    finally:
        show("")
        print(file=sys.stderr)
