"""What is public is promised for good. A line of public_surface.txt may be added, but never changed."""

import argparse
import dataclasses
import inspect
from pathlib import Path
from typing import get_args

import shiftroute as sr
from shiftroute.cli import serve, vroom
from shiftroute.cli.arguments import build_parser
from shiftroute.formats.sheets.columns import FLEET_FIELDS, PLAN_FIELDS, STOP_FIELDS
from shiftroute.formats.vroom import schema
from shiftroute.plan import Reason, Rule, VisitKind


def call(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"position {position}"
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        if not parameter.name.startswith("_") and parameter.name != "self":
            yield f"{name}({parameter.name}{default}) by {place}"


def members(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in sorted({*fields, *inspect.get_annotations(kind), *dir(kind)}):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isfunction(method := getattr(kind, member, None)) or inspect.ismethod(method):
                yield from call(f"{name}.{member}", method)


def surface():
    results = (sr.Plan, sr.Route, sr.Visit, sr.Unserved, sr.Violation, sr.Move, sr.Progress)
    results += (sr.Quote, sr.Comparison, sr.Scenario, sr.Statistics, sr.Match)
    for name in sr.__all__:
        value = getattr(sr, name)
        if inspect.isclass(value) and issubclass(value, BaseException):
            yield from (f"{name} is a {base.__name__}" for base in value.__bases__)
            continue
        if value not in results:  # users read these, and never make them
            yield from call(name, value)
        if inspect.isclass(value):
            yield from members(name, value)
    yield from (f"Interrupted.{name}" for name in vars(sr.Interrupted(None)))
    yield from (f"shiftroute {flag}" for action in build_parser()._actions for flag in action.option_strings)
    commands = next(a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    commands.choices.update(serve=serve.build_parser(), vroom=vroom.build_parser())
    for command, parser in commands.choices.items():
        for action in parser._actions:
            yield from (f"shiftroute {command} {flag}" for flag in action.option_strings or [action.dest])


def file_surface():
    for name, shape in vars(schema).items():
        if inspect.isclass(shape) and issubclass(shape, schema.Entry):
            yield from (f"JSON {name}: {key}" for key in shape.__struct_encode_fields__)
    for sheet, fields in (("stops", STOP_FIELDS), ("fleet", FLEET_FIELDS), ("plan", PLAN_FIELDS)):
        yield from (f"column of {sheet}: {field.name}" for field in fields)
    for name, words in (("Visit.kind", VisitKind), ("Unserved.reason", Reason), ("Violation.rule", Rule)):
        yield from (f"{name} may be {word}" for word in get_args(words))


def test_the_public_surface_is_the_one_promised():
    promised = Path(__file__).with_name("public_surface.txt").read_text().splitlines()
    assert {*surface(), *file_surface()} == set(promised)
