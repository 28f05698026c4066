"""The examples in the README and the docs run, and their links lead somewhere."""

import re
import shlex
import shutil
import warnings
from pathlib import Path

import pytest

import shiftroute as sr
from checked import checked
from shiftroute.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?<!<!-- not run -->\n)^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_commands(block):
    for command in re.split(r"\n|&&", block.replace("\\\n", " ")):
        words = shlex.split(command, comments=True)
        if words and words[0].endswith("shiftroute"):
            assert main(words[1:]) == 0, command


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    solve = sr.solve
    monkeypatch.setattr(sr, "solve", lambda *given, **options: checked(solve(*given, **options)))
    names = {"__name__": "docs"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sr.ShiftrouteWarning)
        for language, block in BLOCK.findall(page.read_text()):
            if language == "python":
                exec(compile(block, page.name, "exec"), names)
            else:
                run_commands(block)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
