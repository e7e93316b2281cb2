import json
import sys
import threading

import httpx
import pytest

from connector.admin.backup import mark_restored
from connector.admin.concerns import concerns
from connector.admin.notices import notify
from connector.admin.pulse import beat_until
from connector.admin.upkeep import after_sync
from connector.host import herald
from connector.settings.sections import NotifySettings
from connector.sync import push, sync
from connector.sync.own.sharing import share
from connector.sync.partners import change_partner, issue_credentials
from connector.sync.received.review import accept
from tests.command_line import run
from tests.connector.production.rig import EVENT, count, rows, until
from tests.network import document, event, numbered, product

LASTING = {
    "validityPeriodStart": "2026-01-01T00:00:00Z",
    "validityPeriodEnd": "2028-01-01T00:00:00Z",
}


def resin(number, figure, **changes):
    pcf = {"pcfExcludingBiogenicUptake": str(figure), "pcfIncludingBiogenicUptake": str(figure)}
    pcf["fossilGhgEmissions"] = str(figure)
    return document(number, pcf=pcf, **LASTING | changes)


def supplier(network, buyer, name, *documents):
    company = network.company(name)
    company.publish(*documents)
    buyer.calls(company)
    share(company.home, buyer.name, everything=True)
    return company


def job(company):
    return after_sync(company.home, sync(company.home))


def needs(company):
    with company.home.store.reading() as db:
        return [concern.text for concern in concerns(company.home, db)]


@pytest.fixture
def buyer(network, mail):
    return network.company("buyer", f'[notify]\nurls = ["{mail.url}"]')


def test_a_rise_is_one_notice_and_needs_a_person_until_it_is_reviewed(network, buyer, mail):
    acme = supplier(network, buyer, "acme", resin(1, 50))
    assert (job(buyer), mail.messages, needs(buyer)) == ([], [], [])
    acme.publish(resin(1, 223))
    job(buyer), job(buyer)
    (line,) = mail.take()
    assert "acme" in line and "346" in line and len(needs(buyer)) == 1
    accept(buyer.home, acme.own()[-1].id)
    assert needs(buyer) == []


def test_an_address_that_is_down_gets_it_later_and_the_other_only_once(network, mail, new_mail):
    other = new_mail()
    buyer = network.company("buyer", f'[notify]\nurls = ["{mail.url}", "{other.url}"]')
    supplier(network, buyer, "acme", resin(1, 50))
    other.down, network.down = True, {"acme"}
    (trouble,) = job(buyer)
    assert "number 2" in trouble and "example.com" not in trouble
    network.down = set()
    job(buyer)
    other.down = False
    assert (job(buyer), job(buyer)) == ([], [])
    told = mail.take()
    assert [line[:15] for line in told] == ["acme is failing", "acme is no long"]
    assert sorted(other.take()) == told and count(buyer.home, "notices") == 0


def test_requests_deliveries_secrets_and_footprints_are_each_told_once(network, mail):
    us = network.company("us", f'[notify]\nurls = ["{mail.url}"]\n[requests]\nhold = "30d"')
    us.publish(resin(1, 50, validityPeriodEnd="2026-08-01T00:00:00Z"))
    asking = event("request", {"productId": [product(7)]})
    shop = us.visitor("shop")
    change_partner(
        us.home, "shop", url="https://gone.test", client_id="a", client_secret="b", pulls=False
    )
    shop.post("/3/events", json=asking, headers=EVENT).raise_for_status()
    share(us.home, "shop", everything=True)
    issue_credentials(us.home, "shop")
    for _ in range(6):
        job(us)
        network.clock.advance(days=1)
    told = mail.take()
    expected = ("old secret", "shop asks for", "On 2026-08-01, 1 footprint of ours", "was given up")
    assert [sum(words in line for line in told) for words in expected] == [1, 1, 1, 1]
    assert len(told) == 4


def test_a_footprint_that_a_later_one_follows_is_not_said_to_expire(network, buyer):
    ending = resin(1, 50, validityPeriodEnd="2026-08-01T00:00:00Z")
    acme = supplier(network, buyer, "acme", ending)
    job(buyer)
    assert ["from acme will expire" in text for text in needs(buyer)] == [True]
    acme.publish(resin(2, 50, productIds=[product(1)]))
    job(buyer)
    assert needs(buyer) == []


def test_a_running_host_tells_of_what_was_pushed(network, buyer, mail, monkeypatch):
    acme = supplier(network, buyer, "acme", resin(1, 50))
    acme.calls(buyer)
    job(buyer)
    acme.publish(resin(1, 52))
    push(acme.home), push(buyer.home)
    monkeypatch.setattr(herald, "_INTERVAL", 0.01)
    herald.announce_until(stopping := threading.Event(), buyer.home)
    until(lambda: mail.messages and not count(buyer.home, "notices"))
    stopping.set()
    assert ["acme changed a figure" in line for line in mail.take()] == [True]


def test_a_notice_that_cannot_be_sent_fails_no_sync_and_shows_no_secret(tmp_path, monkeypatch):
    home = ("--home", tmp_path)
    run(*home, "init", "--name", "Us", "--id", "DE1")
    assert run(*home, "status", "--check").code == 0
    run(*home, "restored")
    monkeypatch.setenv(
        "PACT_CONNECTOR_NOTIFY__URLS", "nosuch://hunter2@x json://u:hunter2@127.0.0.1:9/"
    )
    done = run(*home, "sync")
    assert (done.code, done.err.count("The notice is kept"), "hunter2" in done.err) == (0, 2, False)
    monkeypatch.setitem(sys.modules, "apprise", None)
    assert "pact-connector[notify]" in run(*home, "sync").err
    checked = run(*home, "status", "--check", "--json")
    assert (checked.code, len(checked.json["concerns"])) == (1, 2)


def test_a_failing_step_needs_a_person_until_a_run_gets_past_it(network):
    us = network.company("us", '[sync]\nsources = ["ours.json"]')
    job(us), notify(us.home)
    assert ["our own footprints failed" in text for text in needs(us)] == [True]
    us.publish(resin(1, 50))
    (network.folder / "us.json").replace(us.home.path / "ours.json")
    job(us)
    assert needs(us) == []


def test_a_year_of_daily_syncs(network, mail):
    settings = f'[sync]\nretention = "7d"\npartner_time = "1m"\n[notify]\nurls = ["{mail.url}"]'
    buyer, spent = network.company("buyer", settings), [0]
    buyer.home.client_options["clock"] = lambda: spent[0]
    acme = supplier(network, buyer, "acme", resin(1, 100))
    slow = supplier(network, buyer, "slow", *(resin(number, 50) for number in range(11, 17)))
    change_partner(buyer.home, "acme", version=3)
    change_partner(buyer.home, "slow", version=3, page_size=1)
    buyer.publish(resin(5, 50))
    buyer.visitor("shop"), share(buyer.home, "shop", everything=True)

    def slowly(request):
        spent[0] += 25 * ("footprints" in request.url.path)
        return network.through(slow, request)

    def restamping(request):
        unusable = [{"id": numbered(20 + n), "created": str(network.clock())} for n in range(3)]
        return httpx.Response(
            200, json={"access_token": "t", "token_type": "Bearer", "data": unusable}
        )

    network.hosts |= {"slow.test": slowly, "junk.test": restamping}
    buyer.knows("junk")
    change_partner(
        buyer.home, "junk", url="https://junk.test", client_id="a", client_secret="b", version=3
    )
    login, tables = (
        issue_credentials(buyer.home, "shop"),
        ("audit", "quarantine", "notices", "outbox"),
    )
    shop, told, sizes = httpx.Client(transport=network, base_url=buyer.url), {}, {}
    restated = {100: 104, 200: 464}
    for day in range(365):
        network.down = {"acme"} if 50 <= day < 60 or day == 300 else set()
        mail.down = 195 <= day < 205
        if day in restated:
            acme.publish(resin(1, restated[day]))
        form, secret = {"grant_type": "client_credentials"}, (login.client_id, login.client_secret)
        token = shop.post("/auth/token", data=form, auth=secret).json()["access_token"]
        assert shop.get("/3/footprints", headers={"Authorization": f"Bearer {token}"}).json()[
            "data"
        ]
        buyer.app.state.context.audit.flush()
        # One clock measures all partners' time here, so the slow one takes its turn alone.
        sync(buyer.home, ["slow"])
        after_sync(buyer.home, sync(buyer.home, ["acme", "junk"]))
        if lines := mail.take():
            told[day] = [" ".join(line.split()[:3]) for line in lines]
        sizes[day] = sum(count(buyer.home, table) for table in tables)
        network.requests.clear()
        network.clock.advance(days=1)
    assert told == {
        0: ["shop's old secret"],
        50: ["acme is failing:"],
        60: ["acme is no"],
        100: ["acme changed a"],
        205: [f"acme's {' '.join(acme.own()[0].product_name.split()[:2])}"],
        300: ["acme is failing:"],
        301: ["acme is no"],
    }
    assert len(buyer.received()) == 3 + 6
    # The log keeps the two changes and the one flag.
    assert sizes[364] - sizes[30] == 3
    assert rows(buyer.home, "SELECT last_at - first_at FROM fetches") == [(364 * 86_400 * 10**6,)]


def test_a_test_notice_says_which_address_took_it(tmp_path, monkeypatch, mail):
    home = ("--home", tmp_path)
    run(*home, "init", "--name", "Us", "--id", "DE1")
    assert "No address is set" in run(*home, "status", "--test-notice").err
    monkeypatch.setenv("PACT_CONNECTOR_NOTIFY__URLS", f"{mail.url} nosuch://x")
    tried = run(*home, "status", "--test-notice")
    assert tried.code == 1 and tried.out.splitlines() == [
        "Address 1: The test was sent.",
        "Address 2: It is not an address that Apprise knows.",
    ]


def test_a_host_that_has_stopped_needs_a_person_if_a_partner_could_call_it(buyer):
    stopping = threading.Event()
    stopping.set()
    beat_until(stopping, buyer.home).join()
    assert needs(buyer) == []
    buyer.visitor("customer")
    assert [text[:23] for text in needs(buyer)] == ["Our host is not running"]


def test_each_trouble_in_the_drop_folder_is_told_with_its_place(network, mail):
    settings = f'[sync]\ndrop_folder = "drop"\n[notify]\nurls = ["{mail.url}"]'
    us = network.company("us", settings)
    us.knows("Kiln")
    job(us)
    assert "It did not exist, and was made" in needs(us)[0]
    for name in ("Kiln", "Smith & Jones"):
        (us.home.path / "drop" / name).mkdir()
        sheet = "Product,Unit,PCF (kg CO2e),Year\nResin,kg,soon,2025\n"
        (us.home.path / "drop" / name / "a.csv").write_text(sheet)
    job(us)
    told = " ".join(needs(us))
    assert "a.csv row 2" in told and '`partner add "Smith & Jones"`' in told


def test_a_large_change_of_our_own_is_told_once(network, mail):
    settings = f'[sync]\nsources = "../us.json"\n[notify]\nurls = ["{mail.url}"]'
    us = network.company("us", settings)
    us.publish(resin(1, 50))
    (network.folder / "us.json").write_text(json.dumps(resin(1, 50_000)))
    job(us)
    assert [text for text in needs(us) if "of ours changed" in text and "2.5 -> 2500" in text]
    job(us)
    assert needs(us) == []


def test_a_notice_that_waits_fails_the_check_and_names_the_home(network, buyer, mail):
    mark_restored(buyer.home, True)
    working = buyer.home.settings.notify
    buyer.home.settings.notify = NotifySettings(urls=["nosuch://x"])
    job(buyer)
    assert "A notice could not be sent" in needs(buyer)[-1]
    buyer.home.settings.notify = working
    job(buyer)
    assert len(needs(buyer)) == 1
    assert f"--home {buyer.home.path.resolve()} restored" in "".join(mail.take())
