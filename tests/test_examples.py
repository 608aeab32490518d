"""Every example in the README, the docs and the docstrings runs, beside a copy of examples/."""

import doctest
import importlib
import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
import typer

import orthohull as oh
from orthohull._cli.commands import app

ROOT = Path(__file__).parents[1]
PAGES = [
    page
    for pattern in ("*.md", "docs/*.md", "benchmarks/*.md", "src/**/*.md")
    for page in sorted(ROOT.glob(pattern))
]
MODULES = sorted(
    ".".join(path.relative_to(ROOT / "src").with_suffix("").parts)
    for path in (ROOT / "src").rglob("*.py")
    if ">>>" in path.read_text(encoding="utf-8")
)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [line for line in lines if re.search(r"(^|\| )orthohull ", line)]


def pages_with(find):
    return [pytest.param(page, id=page.name) for page in PAGES if find(page)]


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)


def check_doctests(tests):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for test in tests:
        test.globs.update(oh=oh, np=np)
        runner.run(test)
    assert runner.tries > 0
    assert runner.failures == 0


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    check_doctests(doctest.DocTestFinder().find(importlib.import_module(name), globs={}))


@pytest.mark.parametrize("page", pages_with(lambda page: blocks(page, "python")))
def test_python_in_pages(page):
    sources = blocks(page, "python")
    assert all(source.startswith(">>>") for source in sources)
    check_doctests(
        [doctest.DocTestParser().get_doctest("\n".join(sources), {}, page.name, None, 0)]
    )


@pytest.mark.parametrize("page", pages_with(commands))
def test_commands_in_pages(page):
    for command in commands(page):
        done = subprocess.run(command, shell=True, capture_output=True, text=True)
        assert done.returncode == 0, f"{command}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_api_page_lists_every_public_name():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    classes = [value for name in oh.__all__ if isinstance(value := getattr(oh, name), type)]
    members = {
        name
        for each in classes
        if not issubclass(each, Exception)
        for name in [*dir(each), *getattr(each, "__annotations__", ())]
        if not name.startswith("_")
    }
    assert [name for name in [*oh.__all__, *members] if not re.search(rf"`{name}\b", text)] == []


def test_each_public_function_and_class_starts_a_row_of_the_api_page():
    """The site shows the docstrings of just those names."""
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(\w+)", text, re.M)
    assert set(oh.__all__) - set(rows) == {"DirectionsLike", "Objective", "PointsLike"}


def test_the_reference_names_every_flag():
    pages = [ROOT / "docs" / name for name in ("command-line.md", "formats.md")]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    flags = {
        min((name for name in option.opts if name.startswith("-")), key=len)
        for command in typer.main.get_command(app).commands.values()
        for option in command.params
        if option.param_type_name == "option"
    }
    assert "--skip-invalid" in flags
    assert flags - set(re.findall(r"`(-[-\w]+)", text)) == set()
