"""The planning desk over HTTP: its files, and a JSON route for each thing that `Desk` answers."""

from __future__ import annotations

import base64
import hashlib
import logging
import re
from collections.abc import Awaitable, Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import urlsplit

import msgspec
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

import shiftroute
from shiftroute.desk import edits
from shiftroute.desk.desk import Desk
from shiftroute.desk.fields import offered_fields
from shiftroute.desk.notices import sentence
from shiftroute.desk.parts import encode
from shiftroute.desk.sheets import File
from shiftroute.desk.surroundings import surroundings
from shiftroute.desk.workspace import NoSuchDayError
from shiftroute.errors import InputError, ShiftrouteError
from shiftroute.report.map import OSM_CREDIT, tiles
from shiftroute.report.page import leaflet, whole_page
from shiftroute.server.endpoints import read_body
from shiftroute.server.settings import Settings

if TYPE_CHECKING:
    AnyEdit = edits.Edit | None
else:
    from typing import Union

    AnyEdit = Union[(None, *edits.Edit.__subclasses__())]

_PACKAGE = Path(shiftroute.__file__).parent
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html", ".svg": "image/svg+xml"}
_DOWNLOADS = ("xlsx", "csv", "html", "json")
_LARGEST_ID = 2**62
_log = logging.getLogger("shiftroute.server")


class _Nothing(msgspec.Struct):
    pass


class _NewDay(msgspec.Struct):
    name: Annotated[str, msgspec.Meta(max_length=200)] = "New day"
    files: list[File] = []
    example: bool = False


class _Visit(msgspec.Struct):
    revision: int = 0
    edit: AnyEdit = None
    had: list[str] = []


class _Stops(msgspec.Struct):
    names: Annotated[list[str], msgspec.Meta(max_length=100)]


class _Address(msgspec.Struct):
    text: Annotated[str, msgspec.Meta(max_length=500)]


@contextmanager
def opened_desk(folder: Path, settings: Settings) -> Iterator[list[Route]]:
    around = surroundings(
        settings.sources, settings.finder, settings.max_stops, settings.max_seconds, _log.info
    )
    with closing(Desk(folder, around)) as desk:
        yield _routes(desk, settings)


def _routes(desk: Desk, settings: Settings) -> list[Route]:
    own_tiles = tiles(usual=False)
    images = "img-src 'self' data:"
    if own_tiles:
        address = urlsplit(own_tiles["url"].replace("{s}", "*"))
        images += f" {address.scheme}://{address.netloc}"
    common = f"default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'self'; {images}"
    policy = f"{common}; script-src 'self'; style-src 'self'; connect-src 'self'; frame-src 'self'"
    about = {
        "fields": offered_fields(),
        "finds": desk.around.finder is not None,
        "private": desk.around.is_local and not own_tiles,
        "streets": desk.around.streets is not None,
        "credit": OSM_CREDIT,
        "tiles": own_tiles,
        "megabytes": settings.max_megabytes * 0.74,  # Files travel in Base64.
    }

    def route(path: str, method: str, answer: Callable[..., Any], body: type = _Nothing) -> Route:
        name = f"desk {answer.__name__}"
        return Route(path, _endpoint(answer, body, settings), methods=[method], name=name)

    def asset(_: _Nothing, folder: str = "desk", name: str = "desk.html") -> Response:
        if name in ("leaflet.js", "leaflet.css"):
            text = leaflet(name)
        elif name in (file.name for file in (_PACKAGE / folder / "assets").iterdir()):
            text = (_PACKAGE / folder / "assets" / name).read_text(encoding="utf-8")
        else:
            raise HTTPException(404)
        return Response(text, 200, {"Content-Security-Policy": policy}, _TYPES.get(Path(name).suffix))

    def page_asset(nothing: _Nothing, name: str) -> Response:
        return asset(nothing, "report", name)

    def page(_: _Nothing, day: int) -> Response:
        """The page is one file, so its own scripts are allowed by their hashes."""
        text = desk.plan(day, partial(whole_page, usual_tiles=False)).replace("\r\n", "\n")
        digests = (
            hashlib.sha256(s.encode()).digest() for s in re.findall(r"(?s)<script>(.*?)</script>", text)
        )
        scripts = " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)
        own = f"{common}; script-src {scripts}; style-src 'unsafe-inline'"
        return Response(text, 200, {"Content-Security-Policy": own}, "text/html")

    def download(_: _Nothing, day: int, suffix: str) -> Response:
        if suffix not in _DOWNLOADS:
            raise HTTPException(404)
        return Response(
            desk.file(day, suffix), 200, {"Content-Disposition": "attachment"}, "application/octet-stream"
        )

    def home(_: _Nothing) -> Response:
        return RedirectResponse("/desk/")

    def days(_: _Nothing) -> Any:
        return about | {"days": desk.days()}

    def begin(new: _NewDay) -> Any:
        return {"id": desk.begin(new.name, new.files, new.example)}

    def visit(asked: _Visit, day: int) -> Any:
        return desk.answer(day, asked.revision, asked.edit, asked.had)

    def remove(_: _Nothing, day: int) -> Any:
        return desk.remove(day)

    def slots(order: edits.Book, day: int) -> Any:
        return desk.slots(day, order)

    def reasons(stops: _Stops, day: int) -> Any:
        return desk.reasons(day, stops.names)

    def find(address: _Address) -> Any:
        return desk.find(address.text)

    def streets(_: _Nothing, zoom: int, x: int, y: int) -> Any:
        if desk.around.streets is None or zoom not in (12, 14) or max(x, y) >= 2**zoom:
            raise HTTPException(404)
        return desk.around.streets(x, y, zoom)

    one = "/desk/days/{day:int}"
    return [
        route("/", "GET", home),
        route("/desk", "GET", home),
        route("/desk/", "GET", asset),
        route("/desk/assets/{name}", "GET", asset),
        route("/report/assets/{name}", "GET", page_asset),
        route("/desk/streets/{zoom:int}/{x:int}/{y:int}", "GET", streets),
        route("/desk/find", "POST", find, _Address),
        route("/desk/days", "GET", days),
        route("/desk/days", "POST", begin, _NewDay),
        route(one, "POST", visit, _Visit),
        route(one, "DELETE", remove),
        route(f"{one}/slots", "POST", slots, edits.Book),
        route(f"{one}/reasons", "POST", reasons, _Stops),
        route(f"{one}/page", "GET", page),
        route(one + "/plan.{suffix}", "GET", download),
    ]


def _endpoint(
    answer: Callable[..., Any], body: type, settings: Settings
) -> Callable[[Request], Awaitable[Response]]:
    def respond(data: bytes, parameters: dict[str, Any]) -> Response:
        try:
            if parameters.get("day", 0) > _LARGEST_ID:
                raise NoSuchDayError
            result = answer(_decoded(data, body), **parameters)
        except ShiftrouteError as error:
            status = (
                404 if isinstance(error, NoSuchDayError) else 400 if isinstance(error, InputError) else 500
            )
            return Response(encode({"error": sentence(str(error))}), status, media_type="application/json")
        return (
            result
            if isinstance(result, Response)
            else Response(encode(result), media_type="application/json")
        )

    async def endpoint(request: Request) -> Response:
        data = await read_body(request, settings.max_megabytes)
        return await run_in_threadpool(respond, data, request.path_params)

    return endpoint


def _decoded(data: bytes, body: type) -> Any:
    try:
        return msgspec.json.decode(data or b"{}", type=body)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"the desk cannot use that: {error}") from None
