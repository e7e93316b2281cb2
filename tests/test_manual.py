"""The manual's examples work, its links lead somewhere, and its generated pages are current."""

import importlib
import re
import shlex
from pathlib import Path

import pytest
import typer

from connector.cli.app import app
from connector.fixtures import export_fixtures
from connector.settings.loading import parse_settings
from tools.command_reference import commands

ROOT = Path(__file__).parent.parent
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
    *ROOT.glob("fixtures/**/README.md"),
]
EXAMPLES = re.findall(
    r"(?s)```python\n(.*?)```\s*```text\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8")
)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page, *languages):
    found = re.findall(r"(?ms)^ *```(\w*)\n(.*?)^ *```", page.read_text("utf-8"))
    return [text for language, text in found if language in languages]


@pytest.mark.parametrize("tool", sorted(path.stem for path in ROOT.glob("tools/*_reference.py")))
def test_a_generated_page_is_current(tool):
    module = importlib.import_module(f"tools.{tool}")
    assert module.PAGE.read_text("utf-8") == module.page(), "Run: make docs"


def test_every_python_example_shows_its_output():
    assert len(EXAMPLES) == len(blocks(ROOT / "docs" / "python.md", "python")) > 0


@pytest.mark.parametrize(("code", "output"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_a_python_example_prints_what_it_shows(code, output, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    export_fixtures(Path("samples"))
    exec(code, {})
    assert capsys.readouterr().out == output


def test_the_conformance_kit_s_example_runs():
    (example,) = blocks(ROOT / "docs" / "conformance.md", "python")
    exec(example, names := {})
    assert not names["report"].ok


@each_page
def test_each_command_that_a_page_shows_exists_with_those_options(page):
    known = dict(commands(typer.main.get_command(app)))
    text = "".join(blocks(page, "sh", "console", "ini", "text")).replace("\\\n", " ")
    for line in re.findall(
        r"(?m)(?:^|[$|] |/)pact-connector (?:--home \S+ )?([a-z][^|&>\n]*)", text
    ):
        words = shlex.split(line, comments=True)
        command = known.get(words[0]) or known[" ".join(words[:2])]
        options = {name for p in command.params for name in (*p.opts, *p.secondary_opts)}
        assert {word for word in words if re.match("--?[a-z]", word)} <= options, line


@each_page
def test_each_piece_of_settings_that_a_page_shows_is_valid(page):
    for text in blocks(page, "toml"):
        company = "" if "[company]" in text else '[company]\nname = "A"\nids = ["urn:a:1"]\n'
        assert parse_settings(company + text, page.name)


@each_page
def test_links_lead_to_a_page_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8"))
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


def test_the_readme_names_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    pages = (page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md"))
    assert [page for page in pages if not re.search(rf"\({page}[)#]", readme)] == []
