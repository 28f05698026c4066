"""`shiftroute serve`: its flags, to the server's settings."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import shiftroute as sr
from shiftroute.cli import terminal
from shiftroute.cli.arguments import _add_finders, _seconds, _whole
from shiftroute.cli.commands import _finder
from shiftroute.server.settings import Settings

if TYPE_CHECKING:
    from shiftroute.service.routers import Sources

_NEEDED = ("starlette", "uvicorn", "prometheus_client", "swagger_ui")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="shiftroute serve",
        description="Answers over HTTP, as vroom-express does. /v1/docs describes the rest. "
        "With --workspace, it is also a planning desk for the browser.",
        allow_abbrev=False,
    )

    def number(flag: str, meaning: str, least: int, most: int = 10**9) -> None:
        usual = getattr(Settings, flag[2:].replace("-", "_"))
        add(flag, type=_whole(least, most), default=usual, metavar="N", help=f"{meaning} (default: {usual})")

    add = parser.add_argument_group("where, and for whom").add_argument
    add("--host", default=Settings.host, help="the address to listen on (default: %(default)s)")
    number("--port", "0 takes any that is free", 0, 65535)
    add("--base-path", default="/", metavar="PATH", help="where VROOM's problems are posted (default: /)")
    add("--token", help="what requests must send as 'Authorization: Bearer' (default: $SHIFTROUTE_TOKEN)")
    add("--no-token", action="store_true", help="let anyone who can reach another address use the server")
    add("--allow-host", action="append", default=[], metavar="NAME", help="a further name to answer to")
    add("--allow-origin", action="append", default=[], metavar="URL", help="a site whose pages may use it")

    desk = parser.add_argument_group("the planning desk")
    desk.add_argument("--workspace", type=Path, metavar="DIR", help="open it, with its days in this folder")
    _add_finders(desk.add_mutually_exclusive_group())

    add = parser.add_argument_group("road times").add_mutually_exclusive_group().add_argument
    add("--roads", metavar="EXTRACT", help="from an OpenStreetMap extract")
    add("--osrm", action="append", metavar="URL", help="from an OSRM server; or PROFILE=URL, repeated")

    add = parser.add_argument_group("limits").add_argument
    add(
        "--workers",
        type=_whole(1, 256),
        metavar="N",
        help="solves at once (default: one a core, from 2 to 8)",
    )
    add(
        "--threads",
        type=_whole(1, 1024),
        metavar="N",
        help="for each solve (default: its share of the cores)",
    )
    number("--queue", "requests that may wait for a worker", 0)
    number("--max-megabytes", "of a request's body", 1, 2048)
    number("--max-stops", "of a problem", 1)
    add(
        "--max-seconds",
        type=_seconds,
        default=Settings.max_seconds,
        metavar="S",
        help="of a search (default: 300)",
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    args = build_parser().parse_args(argv)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        settings = _settings(args)
        if not all(map(find_spec, _NEEDED)):
            raise sr.InputError("the server needs its extra: pip install 'shiftroute[server]'")
        if args.roads:
            sr.Roads(args.roads)._open()  # Prepares the extract now, and not in the first request.
        from shiftroute.server.running import serve

        serve(settings)
    except sr.ShiftrouteError as error:
        terminal.tell("error", error)
        return 3 if isinstance(error, sr.ServiceError) else 2
    except KeyboardInterrupt:
        return 130
    return 0


def _settings(args: argparse.Namespace) -> Settings:
    from shiftroute.solver.options import usable_cores

    workers = args.workers or max(2, min(usable_cores(), 8))
    same = ("host", "port", "base_path", "no_token", "queue", "max_megabytes", "max_stops", "max_seconds")
    return Settings(
        **{name: getattr(args, name) for name in same},
        token=os.environ.get("SHIFTROUTE_TOKEN") or None if args.token is None else args.token,
        allowed_hosts=args.allow_host,
        allowed_origins=args.allow_origin,
        workspace=args.workspace,
        finder=_finder(args),
        sources=_sources(args),
        workers=workers,
        threads=args.threads or max(1, usable_cores() // workers),
    )


def _sources(args: argparse.Namespace) -> Sources:
    from shiftroute.service.routers import ANY_PROFILE

    if args.roads:
        return {ANY_PROFILE: sr.Roads(args.roads)}
    named = [(re.fullmatch(r"([\w-]+)=(.*)", given), given) for given in args.osrm or ()]
    return {found[1] if found else ANY_PROFILE: sr.Osrm(found[2] if found else url) for found, url in named}
