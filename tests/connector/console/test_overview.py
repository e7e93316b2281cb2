import re
import threading

import pytest

from connector.admin.backup import mark_restored
from connector.admin.pulse import beat_until
from connector.console.wording import for_console
from connector.sync.received.review import reject
from tests.connector.console.scene import busy_company, buyer_by_mail
from tests.network import document


def test_what_needs_a_person_comes_first_and_the_worst_of_it_on_top(network, us, operator):
    busy_company(network, us)
    page = operator.open("/")
    kinds = "Sync failed|Not delivered|Host stopped|Request(?= customer)|Quarantine|Expiring"
    needs = page.text.partition("Needs a person")[2].partition("Connected partners")[0]
    assert list(dict.fromkeys(re.findall(kinds, needs))) == [
        *("Sync failed", "Not delivered", "Host stopped", "Request", "Quarantine", "Expiring")
    ]
    assert page.link("Open the partner") == "/partners/Kiln%20%26%20Co"
    assert (page.link("Answer it"), page.link("See why")) == ("/requests/1", "/quarantine/1")
    assert "1 current footprint found" in operator.open(page.link("See them")).text
    assert "retry-failed" not in page.text and page.form("Try again")
    network.clock.advance(days=8)
    assert "Out of date customer: No sync in the last 7 days." in operator.open("/").text


def test_a_failing_step_of_a_sync_stays_on_the_overview(us, operator):
    us.home.settings.sync = us.home.settings.sync.model_copy(update={"sources": ("gone.xlsx",)})
    operator.press("/", "Sync now")
    assert re.search(
        "Last sync Importing our own footprints failed: .*gone.xlsx", operator.open("/").text
    )


def test_a_rise_and_a_fall_differ_and_the_largest_comes_first(us, operator):
    buyer_by_mail(us)
    page = operator.open("/")
    assert "50% of 4 parts have a footprint that counts, which is 70% of the spend" in page.text
    assert page.text.index("Looks wrong") < page.text.index("Coverage") < page.text.index("Largest")
    badges = re.findall(r'badge (\w+)">([▲▼][^<]*)', page.reply.text)
    assert badges == [("bad", "▲ +346.0%"), ("good", "▼ -6.2%")]
    reject(us.home, page.link("Resin").rpartition("/")[2], "Too high")
    assert "346" not in operator.open("/").text


def test_empty_sections_take_no_room(us, operator):
    us.publish(document(1))
    page = operator.open("/")
    assert "Nothing needs a person" in page.text
    assert [tag for tag, _ in page.tags if tag in ("section", "h2")] == []


def test_the_host_shows_as_running_until_it_stops_or_falls_silent(network, us, operator):
    stopping = threading.Event()
    pulse = beat_until(stopping, us.home)
    while "The host is running" not in operator.open("/").text:
        assert pulse.is_alive()
    network.clock.advance(minutes=4)
    assert "The host is not running" in operator.open("/").text
    network.clock.advance(minutes=-4)
    stopping.set()
    pulse.join()
    assert "The host is not running" in operator.open("/").text


def test_a_restored_home_catches_up_by_a_button(us, operator):
    mark_restored(us.home, True)
    assert "Restored" not in operator.press("/", "I have caught up").text


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("It failed. `push --retry-failed` tries again.", "It failed."),
        ("State it in a column or under [mapping.defaults].", "State it in a column."),
        ("Run `dataverse test`.", "Run `pact-connector dataverse test`."),
        (
            "It is unclear. Pass --date-order dmy or mdy, or set date_order under [mapping].",
            'It is unclear. Choose the date order under "Reading options".',
        ),
    ],
)
def test_a_command_is_named_only_where_no_page_does_its_job(message, shown):
    assert for_console(message) == shown
