"""A program written against a release keeps working: things may be added, and never taken away."""

from contextlib import ExitStack

import pytest

from tests.connector.dataverse.company import Company
from tests.release import interface, reports
from tests.release.home import INPUTS, recorded
from tests.release.record import ROOT


def broken_calls(released, current):
    """The released parameters that have gone, moved or changed, and new ones with no default."""
    released, current = ([parameter.split(" ", 2) for parameter in s] for s in (released, current))
    by_name = {name: (place, kind, default) for place, (name, kind, *default) in enumerate(current)}
    broken = []
    for place, (name, kind, *default) in enumerate(released):
        now_at, now_kind, now_default = by_name.pop(name, (None, None, None))
        if kind == "KEYWORD_ONLY":
            callable_alike = now_kind in (kind, "POSITIONAL_OR_KEYWORD")
        else:
            callable_alike = now_kind == kind and (now_at == place or kind == "VAR_KEYWORD")
        if not callable_alike or default not in ([], now_default):
            broken.append(name)
    return broken + [
        n for n, (_, kind, default) in by_name.items() if not default and "VAR" not in kind
    ]


@pytest.mark.parametrize(
    ("current", "broken"),
    [
        (["a POSITIONAL_OR_KEYWORD =1", "c KEYWORD_ONLY =2", "b KEYWORD_ONLY =1"], []),
        (["c POSITIONAL_OR_KEYWORD =0", "a POSITIONAL_OR_KEYWORD =1", "b KEYWORD_ONLY =1"], ["a"]),
        (["a POSITIONAL_OR_KEYWORD", "b KEYWORD_ONLY =2"], ["b"]),
        (["a POSITIONAL_OR_KEYWORD", "c KEYWORD_ONLY"], ["b", "c"]),
    ],
)
def test_the_comparison_tells_an_addition_from_a_break(current, broken):
    assert broken_calls(["a POSITIONAL_OR_KEYWORD", "b KEYWORD_ONLY =1"], current) == broken


@pytest.mark.parametrize(("name", "released"), recorded("names").items(), ids=recorded("names"))
def test_a_public_name_can_be_imported_and_called_as_before(name, released):
    current = interface.describe(interface.find(name))
    assert set(released.get("bases", ())) <= set(current.get("bases", ()))
    assert broken_calls(released.get("parameters", ()), current.get("parameters", ())) == []
    for member, parameters in released.get("members", {}).items():
        assert member in current["members"]
        assert broken_calls(parameters or (), current["members"][member] or ()) == [], member


def test_public_names_stay_public():
    assert set(recorded("names")) <= set(interface.public_names())


def test_what_public_functions_return_keeps_its_members():
    current = interface.returned_members()
    for name, members in recorded("returned").items():
        assert set(members) <= set(current[name]), name


def assert_still_taken(released, current):
    for name, before in released.items():
        now = current[name]
        assert now["required"] <= before["required"], name
        assert now.get("flag") == before.get("flag"), name
        assert now.get("many", False) >= before.get("many", False), name
        assert not now["choices"] or set(before["choices"] or [None]) <= set(now["choices"]), name
        assert before["required"] or now["default"] == before["default"], name


@pytest.mark.parametrize(
    ("name", "options"), recorded("commands").items(), ids=recorded("commands")
)
def test_a_command_takes_what_it_took(name, options):
    current = interface.command_line()[name]
    assert_still_taken(options, current)
    assert [new for new in current.keys() - options.keys() if current[new]["required"]] == []


def test_settings_keep_their_names_choices_and_defaults():
    assert_still_taken(recorded("settings"), interface.settings())


def test_checks_and_faults_keep_their_names():
    assert set(recorded("conformance")["names"]) <= set(interface.conformance_names())


def test_the_host_keeps_its_routes(upgraded):
    paths = upgraded.app.openapi()["paths"]
    for path, methods in recorded("routes").items():
        assert set(methods) <= set(paths[path])


def test_json_reports_keep_their_keys(released, tmp_path):
    with ExitStack() as stack:
        dataverse = Company(stack, tmp_path / "dataverse", "Contoso")
        current = reports.keys(released.path, INPUTS, ROOT / "fixtures", dataverse, tmp_path)
    lost = {name: set(keys) - set(current[name]) for name, keys in recorded("keys").items()}
    assert {name: keys for name, keys in lost.items() if keys} == {}
