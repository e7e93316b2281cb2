"""Help, errors and hints are for people, and a hint works as it is printed."""

import ast
import re
import shlex
from pathlib import Path

import pytest
import typer

import connector
from connector.cli.app import app
from connector.errors import SettingsError
from connector.phrases import COMMANDS, in_full, quoted
from connector.settings.loading import parse_settings
from tests.command_line import run
from tools.command_reference import commands

ROOT = typer.main.get_command(app)
KNOWN = dict(commands(ROOT))


def messages():
    """Every string of the connector that is no docstring or help, with X for what is filled in."""
    for path in Path(connector.__file__).parent.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        keywords = (it for it in nodes if isinstance(it, ast.keyword))
        unprinted = {it.value for it in keywords if it.arg in ("help", "description")}
        unprinted |= {it.value for it in nodes if isinstance(it, ast.Expr)}
        unprinted |= {part for it in nodes if isinstance(it, ast.JoinedStr) for part in it.values}
        for node in () if path.name == "wording.py" else set(nodes) - unprinted:
            if isinstance(node, ast.JoinedStr):
                yield "".join(
                    it.value if isinstance(it, ast.Constant) else "X" for it in node.values
                )
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield node.value


def is_complete(hint):
    words = shlex.split(hint)
    name = words[0] if words[0] in KNOWN else " ".join(words[:2])
    if name not in KNOWN:
        return False
    parameters, rest = KNOWN[name].params, words[len(name.split()) :]
    options = {it for each in parameters for it in (*each.opts, *each.secondary_opts)}
    given = (
        set(it.opts) & set(rest) if it.param_type_name == "option" else rest and rest[0][0] != "-"
        for it in parameters
        if it.required
    )
    return rest == ["--help"] or (all(given) and {it for it in rest if it[0] == "-"} <= options)


def test_every_command_is_known_as_one_in_a_message():
    assert set(COMMANDS) == set(ROOT.commands)


def test_every_hint_names_a_command_with_its_options_and_all_that_it_requires():
    hints = {
        it for text in messages() for it in re.findall("`pact-connector (.*?)`", in_full(text))
    }
    assert len(hints) > 30 and not any(map(is_complete, ["inbox", "share --all", "list --al"]))
    assert [hint for hint in hints if not is_complete(hint)] == []


def test_a_hint_runs_as_it_is_printed(tmp_path):
    home = "--home", tmp_path / "our home"
    run(*home, "init", "--name", "A", "--id", "urn:a:1")
    printed = run(*home, "partner", "add", "O'Neil & Söhne").err
    program, *arguments = shlex.split(re.search("`(.*?) -o ", printed)[1])
    assert program == "pact-connector"
    assert run(*arguments, "-o", tmp_path / "invitation.json").code == 0
    assert len(run(*home, "partner", "list", "--json").json["partners"]) == 1


@pytest.mark.parametrize("word", ["acme", "Kiln & Co", "O'Neil (UK)", "a,b", "Müller"])
def test_a_name_is_quoted_in_the_way_that_every_shell_takes(word):
    assert quoted(word) in (word, f'"{word}"') and shlex.split(quoted(word)) == [word]


@pytest.mark.parametrize("name", ["", "partner", *KNOWN])
def test_help_shows_no_types(name):
    outcome = run(*name.split(), "--help")
    assert outcome.code == 0 and "Usage: pact-connector" in outcome.out
    assert not re.search(r"[<>{}]|\.\.\.\]\.\.\.", outcome.out)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("serve --port x", "'--port': it must be a whole number."),
        ("serve --port 99999", "'--port': it must be at most 65535."),
        ("convert a --to x", "'--to': 'x' is not one of 'pact2'"),
    ],
)
def test_a_refused_argument_is_explained_in_our_words(arguments, cause):
    outcome = run(*arguments.split())
    assert outcome.code == 2 and cause in outcome.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[review]\nhold = "maybe"', "[review] hold: it must be true or false."),
        ("[review]\nchange_percent = -1", "change_percent: it must be at least 0."),
        ('[limits]\npages = "many"', "pages: it must be a whole number."),
        ('[mapping]\ndqr = "x"', "dqr: it must be 'rescale', 'keep' or 'drop'."),
        ("[mapping]\ncolumns = 1", "columns: it must be a group of named values."),
        ("[mapping]\nencoding = 1250", "encoding: it must be text in quotes."),
        ('[sync]\nretention = "1d"', "retention: it must be at least 7"),
    ],
)
def test_a_refused_setting_is_explained_in_our_words(text, cause):
    with pytest.raises(SettingsError, match=re.escape(cause)):
        parse_settings(f'[company]\nname = "A"\nids = ["urn:a:1"]\n{text}', "connector.toml")
