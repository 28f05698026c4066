"""What is public is promised for good. A line of public_surface.txt may be added, but never changed."""

import argparse
import dataclasses
import inspect
from pathlib import Path

import shiftroute as sr
from shiftroute.cli.arguments import build_parser


def call(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"position {position}"
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        if not parameter.name.startswith("_") and parameter.name != "self":
            yield f"{name}({parameter.name}{default}) by {place}"


def members(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in sorted({*fields, *dir(kind)}):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isfunction(method := getattr(kind, member, None)) or inspect.ismethod(method):
                yield from call(f"{name}.{member}", method)


def surface():
    results = (sr.Plan, sr.Route, sr.Visit, sr.Unserved, sr.Violation, sr.Move, sr.Progress)
    for name in sr.__all__:
        value = getattr(sr, name)
        if inspect.isclass(value) and issubclass(value, BaseException):
            yield from (f"{name} is a {base.__name__}" for base in value.__bases__)
            continue
        if value not in results:  # users read these, and never make them
            yield from call(name, value)
        if inspect.isclass(value):
            yield from members(name, value)
    commands = next(a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    for command, parser in commands.choices.items():
        for action in parser._actions:
            yield from (f"shiftroute {command} {flag}" for flag in action.option_strings or [action.dest])


def test_the_public_surface_is_the_one_promised():
    assert set(surface()) == set(Path(__file__).with_name("public_surface.txt").read_text().splitlines())
