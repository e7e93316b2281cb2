"""Tables on a terminal, where they must fit the window."""

import re

import pytest

from connector.cli.columns import column_widths
from connector.fixtures import FIXTURES
from connector.sync import import_files
from tests.command_line import run
from tests.network import document, numbered


@pytest.fixture
def us(network):
    return network.company("us")


@pytest.fixture
def listed(us, monkeypatch):
    def on_terminal(width):
        monkeypatch.setattr("connector.cli.terminal.table_width", lambda rows: width)
        outcome = run("--home", us.home.path, "list")
        assert max(map(len, outcome.out.splitlines())) <= width
        return outcome

    return on_terminal


def test_list_breaks_no_word_in_80_columns_and_its_short_ids_work(us, listed):
    import_files(us.home, [FIXTURES / "demo"], any_company=True)
    outcome = listed(80)
    assert re.search(r"c7a2ea20 +Polypropylene .* 1.84 +kilogram .* Active", outcome.out)
    assert outcome.err == "A wider window also shows: PACT.\n"
    assert run("--home", us.home.path, "show", "c7a2ea20").code == 0
    wide = listed(160)
    assert "c7a2ea20-b2f1-4c94-ae05-319acb5c7427" in wide.out and wide.err == ""


def test_ids_stay_whole_where_their_starts_are_alike(us, listed):
    us.publish(document(1), document(2))
    assert numbered(2) in listed(80).out


def test_prose_is_wrapped_before_a_word_is_broken_and_the_longest_word_breaks_first():
    columns = [["x" * 36], ["a few short words " * 5], ["2029-01-01"]]
    assert column_widths(columns, 60) == [36, 8, 10]
    assert column_widths(columns, 40) == [19, 5, 10]
