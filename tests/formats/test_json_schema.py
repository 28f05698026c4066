"""The published schemas are current, and agree with what is read and written."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import shiftroute as sr
from checked import solved
from shiftroute.formats.json_schema import published, schema_of

pytestmark = pytest.mark.filterwarnings("ignore::shiftroute.ShiftrouteWarning")

ROOT = Path(__file__).parents[2]
FILES = sorted([*(ROOT / "tests" / "stored").glob("*.json"), *(ROOT / "examples").rglob("*.json")])
PROBLEMS = [file for file in FILES if "vehicles" in json.loads(file.read_bytes())]


def faults(kind, document):
    """Here a plan may have no key that the schema lacks, so that the schema keeps up with the writer."""
    schema = schema_of(kind)
    for shape in (schema, *schema["$defs"].values()):
        shape["additionalProperties"] = False
    return [f"{e.json_path}: {e.message}" for e in Draft202012Validator(schema).iter_errors(document)]


def test_the_published_schemas_are_current():
    for name, text in published().items():
        Draft202012Validator.check_schema(json.loads(text))
        stored = (ROOT / "docs" / "schema" / name).read_text()
        assert json.loads(stored) == json.loads(text), (
            "run python -m shiftroute.formats.json_schema docs/schema"
        )


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_stored_files_and_examples_are_valid(file):
    assert faults("problem" if file in PROBLEMS else "plan", json.loads(file.read_bytes())) == []


@pytest.mark.parametrize("file", [*PROBLEMS, ROOT / "tests/stored/day.xlsx"], ids=lambda file: file.name)
def test_what_is_written_is_valid(file):
    problem = sr.read(file)
    assert faults("problem", problem.to_dict()) == []
    overloaded = {problem.vehicles[0].name: list(problem.stops)}
    for plan in (solved(problem, iterations=10), sr.check(problem, overloaded), sr.check(problem, {})):
        assert faults("plan", plan.to_dict()) == []


@pytest.mark.parametrize(
    "change",
    [
        {"jobs": [{"location_index": 0}]},
        {"jobs": [{"id": 1, "location_index": 0, "service": -1}]},
        {"jobs": [{"id": 1, "location_index": 0, "priority": 0.5}]},
        {"matrices": {"car": {"durations": [["far"]]}}},
        {"goal": "cheap"},
        {"format_version": 99},
    ],
    ids=str,
)
def test_the_schema_and_the_reader_refuse_alike(change):
    day = {"vehicles": [{"id": 1, "start_index": 0}], "matrices": {"car": {"durations": [[0]]}}}
    assert sr.read(day) and not faults("problem", day)
    assert faults("problem", day | change)
    with pytest.raises(sr.InputError):
        sr.read(day | change)
