"""JSON Schemas of a problem and of a plan, made from the types that the readers fit a file to.

`python -m shiftroute.formats.json_schema docs/schema` writes the published ones.
"""

import sys
from pathlib import Path
from typing import Any, Literal

import msgspec
from msgspec import Struct

from shiftroute.formats.json_output import Block, rendered
from shiftroute.formats.vroom import plan_reader, schema
from shiftroute.plan import Reason
from shiftroute.plan.record import EventKind
from shiftroute.problem.values import Name

# The plan's reader passes over whatever can be worked out again. These add what is written beside its keys.


class Violation(Struct):
    cause: str
    duration: float | None = None
    detail: str = ""


class _Figures(Struct, kw_only=True):
    """An amount is null where a leg has no road."""

    setup: float | None = 0
    duration: float | None = 0
    waiting_time: float | None = 0
    lateness: float | None = 0
    distance: float | None = None
    violations: tuple[Violation, ...] = ()


class _Totals(_Figures, kw_only=True):
    cost: float | None = 0
    service: float = 0
    shift: float | None = 0
    priority: int = 0
    delivery: tuple[float, ...] = ()
    amount: tuple[float, ...] = ()
    pickup: tuple[float, ...] = ()


class _Own(Struct, kw_only=True):
    description: str = ""
    extra: dict[str, Any] | None = None


def _joined(name: str, *shapes: type[Struct], **own: Any) -> Any:
    """An object with the keys of all the shapes. `own` adds others, or retypes them."""
    keys: dict[str, Any] = {}
    for field in (field for shape in shapes for field in msgspec.structs.fields(shape)):
        default = msgspec.UNSET if field.name in own else field.default  # The old one may not suit the type.
        keys[field.name] = (field.name, own.pop(field.name, field.type), *[default] * (not field.required))
    more = [(key, kind, msgspec.UNSET) for key, kind in own.items()]
    return msgspec.defstruct(name, [*keys.values(), *more], kw_only=True)


class Unassigned(_Own, kw_only=True):
    id: Name
    type: Literal["job", "pickup", "delivery"] = "job"
    location: schema.Pair | None = None
    location_index: schema.Index | None = None
    reason: Reason | None = None
    detail: str = ""


class Event(Struct):
    """Of a stop, by its `id`, or of a `vehicle`."""

    type: EventKind
    id: Name | None = None
    vehicle: Name | None = None
    number: int | None = None
    time: float | str | None = None


def _list_of(shape: Any) -> Any:
    return list[shape]


def _plan() -> Any:
    marks: dict[str, Any] = {"status": EventKind, "status_time": float | str}
    step = _joined("Step", plan_reader._Step, _Own, _Figures, arrival=float | None, load=list[float], **marks)
    route = _joined("Route", plan_reader._Route, _Own, _Totals, steps=_list_of(step), geometry=str)
    summary = _joined("Summary", _Totals, routes=int, unassigned=int)
    routes = msgspec.defstruct("Routes", [("routes", _list_of(route))])
    own: dict[str, Any] = {
        "summary": summary,
        "unassigned": list[Unassigned],
        "now": float,
        "events": list[Event],
    }
    return _joined("Plan", routes, code=int, format_version=int, **own)


_TABLE = {
    "description": "From the row's place to the column's. Null, or a billion and more, is no road.",
    "type": "array",
    "items": {"type": "array", "items": {"type": ["number", "null"], "minimum": 0}},
}


def schema_of(kind: Literal["problem", "plan"]) -> dict[str, Any]:
    (top,), shapes = msgspec.json.schema_components([schema.Document if kind == "problem" else _plan()])
    for shape in shapes.values():
        shape.pop("description", None)  # A docstring, which is for the readers of this code.
    root: dict[str, Any] = shapes.pop(top["$ref"].rpartition("/")[2])
    root["properties"]["format_version"] = {"type": "integer", "minimum": 1, "maximum": schema.FORMAT_VERSION}
    if kind == "problem":
        # The tables are the only keys with no type, as they are read from their text a row at a time.
        for shape in (root, *shapes.values()):
            untyped = [key for key, rule in shape["properties"].items() if rule.keys() <= {"default"}]
            shape["properties"] |= {key: {"$ref": "#/$defs/Table"} for key in untyped}
        shapes["Table"] = _TABLE
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return header | root | {"title": f"A shiftroute {kind}", "$defs": shapes}


def published() -> dict[str, str]:
    """Each file's text by its name."""
    return {f"{kind}.json": rendered(_in_lines(schema_of(kind))).decode() for kind in ("problem", "plan")}


def _in_lines(shape: dict[str, Any]) -> Block:
    """A line for each key."""
    result = Block(shape)
    if "properties" in shape:
        result["properties"] = Block(shape["properties"])
    if "$defs" in shape:
        result["$defs"] = Block({name: _in_lines(inner) for name, inner in shape["$defs"].items()})
    return result


if __name__ == "__main__":
    for name, text in published().items():
        Path(sys.argv[1], name).write_text(text, encoding="utf-8", newline="\n")
