"""Each folder uses only those before it, as docs/architecture.md lists them."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CPP = [
    "model",
    "timetable",
    "route",
    "insertion",
    "moves",
    "construction",
    "selection",
    "annealing",
    "long_routes",
    "search",
    "bindings",
]
PYTHON = [
    "_core",
    "errors",
    "problem",
    "plan",
    "travel",
    "addresses",
    "timing",
    "checker",
    "reasons",
    "solver",
    "replanning",
    "booking",
    "scenarios",
    "formats",
    "report",
    "entry",
    "service",
    "desk",
    "server",
    "cli",
]
# Methods that hand their object to a writer or to the reasons, by a late import.
UPWARD = {("problem", "formats"), ("plan", "formats"), ("plan", "report"), ("checker", "reasons")}


def runtime_imports(node):
    if isinstance(node, ast.If) and "TYPE_CHECKING" in ast.unparse(node.test):
        return
    if isinstance(node, ast.ImportFrom):
        assert node.level < 2  # one level stays within a folder
        yield from (f"{'.' * node.level}{node.module}.{name.name}" for name in node.names)
    elif isinstance(node, ast.Import):
        yield from (name.name for name in node.names)
    for child in ast.iter_child_nodes(node):
        yield from runtime_imports(child)


def python_uses():
    package = ROOT / "python" / "shiftroute"
    for file in package.rglob("*.py"):
        layer = file.relative_to(package).parts[0].removesuffix(".py")
        for name in runtime_imports(ast.parse(file.read_text())):
            top, _, used = name.partition(".")
            if top == "shiftroute" and not layer.startswith("__") and used.split(".")[0] in PYTHON:
                yield layer, used.split(".")[0]


def test_cpp_folders_depend_one_way():
    uses = {
        (file.parent.name, used)
        for file in (ROOT / "cpp").rglob("*.?pp")
        for used in re.findall(r'#include "(\w+)/', file.read_text())
    }
    assert ("annealing", "moves") in uses
    assert {(user, used) for user, used in uses if CPP.index(used) > CPP.index(user)} == set()


def test_python_folders_depend_one_way():
    upward = {(user, used) for user, used in python_uses() if PYTHON.index(used) > PYTHON.index(user)}
    assert upward == UPWARD


def test_only_the_solver_and_the_timing_call_the_core():
    assert {user for user, used in python_uses() if used == "_core"} == {"solver", "timing"}


def test_the_page_does_not_use_the_formats_that_name_it_as_a_writer():
    assert ("report", "formats") not in set(python_uses())
