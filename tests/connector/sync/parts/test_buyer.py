"""A buyer whose suppliers mostly answer by e-mail, from its parts list to its total."""

import csv
import json
from datetime import date
from decimal import Decimal
from email import message_from_bytes, policy

import pytest

from connector.errors import UsageError
from connector.sync import export, import_files, push, sync
from connector.sync.emissions import calculate_emissions
from connector.sync.own.sharing import share
from connector.sync.parts.coverage import coverage
from connector.sync.parts.listing import import_parts, link_part
from connector.sync.parts.requesting import request_parts
from connector.sync.received.files import receive
from connector.sync.received.review import flagged, reject
from mapping import jsontext
from mapping.emissions import Period
from tests.command_line import run
from tests.connector.sync.own.rows import row, write_rows
from tests.connector.sync.parts.forms import fill_in, form_rows
from tests.mapping.catena_x.documents import version_8
from tests.samples import v3_document
from tests.table_files import save

PARTS = """\
Material;Vendor;Material description;Vendor part no.;UoM;Annual spend;E-mail
1001;north;Resin;N-1;kg;1000;
1002;south;Hardener;S-1;kg;1000;
1003;west;Filler;W-1;kg;1000;
2001;Müller & Söhne A/S;Drum;D 20;Stück;2000;sales@mueller.example
2002;Müller & Söhne A/S;Lid;;Stück;500;
3001;Kestrel Works;Clip;K-7;kg;1000;
4001;Resins Ltd;Epoxy;4012345000016;kg;1000;
5001;Pigments SA;Blue;B-5;kg;1000;
6001;Silent GmbH;=1+1;;bag;1500;
"""


def states(home):
    with home.store.reading() as db:
        return {it.part.number: it.state for it in coverage(home, db).parts}


@pytest.fixture
def buyer(network, tmp_path):
    buyer = network.company("buyer")
    report, _ = import_parts(buyer.home, [save(tmp_path / "parts.csv", PARTS.encode("cp1252"))])
    assert (report.ok, report.counts["new"]) == (True, 9)
    return buyer


def test_from_the_parts_list_to_the_total(network, buyer, tmp_path):
    home, hosts = buyer.home, []
    for name, figure in {"north": "1", "south": "2", "west": "3"}.items():
        hosts.append(host := network.company(name))
        buyer.calls(host), host.calls(buyer)
        number = f"{name[0].upper()}-1"
        import_files(
            host.home, [write_rows(tmp_path / "own.csv", row(figure, pact_productids=number))]
        )
        share(host.home, "buyer", products=[number])

    asked = request_parts(home, [], tmp_path / "out")
    assert sorted(each.supplier for each in asked if each.events) == ["north", "south", "west"]
    assert set(states(home).values()) == {"requested"}
    push(home), [push(host.home) for host in hosts]

    form = tmp_path / "out" / "Müller & Söhne A S.xlsx"
    first = fill_in(form, tmp_path / "first.xlsx", {"2001": 12})
    assert receive(home, "Müller & Söhne A/S", [first]).ok
    corrected = fill_in(form, tmp_path / "second.xlsx", {"2001": 11})
    assert receive(home, "Müller & Söhne A/S", [corrected, first]).ok
    receive(home, "Kestrel Works", [save(tmp_path / "k.json", jsontext.dumps(version_8()))])
    document = v3_document(productIds=["urn:gtin:04012345000016"])
    receive(home, "Resins Ltd", [save(tmp_path / "r.json", json.dumps(document))])
    sheet = "Product,Part no.,PCF (kg CO2e),Unit,Year,Country\nBlue,B-5,{},kg,2025,Frankreich\n"
    for figure in ("5", "5000"):
        receive(home, "Pigments SA", [save(tmp_path / "blue.csv", sheet.format(figure))])
    with home.store.reading() as db:
        (wrong,) = flagged(home, db)
    assert "about 1,000 times" in wrong.reasons[0]
    assert "5000 kg CO2e per kilogram" in reject(home, wrong.id, "Is it in grams?")

    export(home, "cdm", tmp_path / "cdm.csv", partner="all", active=True)
    with (tmp_path / "cdm.csv").open(encoding="utf-8-sig", newline="") as file:
        figures = sorted(Decimal(each["pcfexcludingbiogenic"]) for each in csv.DictReader(file))
    assert figures == [1, 2, 2, Decimal("2.5"), 3, 5, 11]

    bought = [
        f"{line[:4]},10,{'Stk' if line[0] == '2' else 'kg'},2026-03-02"
        for line in PARTS.split("\n")[1:-1]
    ]
    ledger = save(tmp_path / "ledger.csv", "\n".join(["Material,Qty,UoM,Posting date", *bought]))
    total = calculate_emissions(home, [ledger], Period(date(2026, 1, 1), date(2027, 1, 1))).total()
    # 10 x (1 + 2 + 3 + 11 + 2 + 2.5 + 5)
    assert (total.emissions, total.covered, total.rows) == (265, 7, 9)

    network.clock.advance(days=14)
    again = {each.supplier: each.parts for each in request_parts(home, [], tmp_path / "out")}
    assert again == {
        "Müller & Söhne A S": [{"part": "2002", "waitedDays": 14}],
        "Silent GmbH": [{"part": "6001", "waitedDays": 14}],
    }
    assert [each["Customer's part number"] for each in form_rows(form)] == ["2002"]
    with home.store.reading() as db:
        assert coverage(home, db).as_json()["coverage"] == {
            "percent": Decimal("77.7"),
            "percentOfSpend": 80,
        }
    assert buyer.own() == []


def test_a_draft_has_its_own_form_and_no_other_suppliers_parts(buyer, tmp_path):
    request_parts(buyer.home, ["Müller & Söhne A/S", "Silent GmbH"], tmp_path / "out")
    draft = (tmp_path / "out" / "Müller & Söhne A S.eml").read_bytes()
    message = message_from_bytes(draft, policy=policy.default)
    (attached,) = message.iter_attachments()
    assert (message["To"], message["X-Unsent"]) == ("sales@mueller.example", "1")
    rows = form_rows(save(tmp_path / "attached.xlsx", attached.get_content()))
    assert [(it["Customer's part number"], it["Your part number"]) for it in rows] == [
        ("2001", "D 20"),
        ("2002", None),
    ]
    assert "Silent" not in message.get_body().get_content()
    assert len(list((tmp_path / "out").iterdir())) == 4


def test_a_cell_with_a_line_break_cannot_add_a_header_to_the_draft(buyer, tmp_path):
    listed = (
        'Part number,Supplier,Email\n7,"Odd\nBcc: x@y.example","a@b.example\nBcc: x@y.example"\n'
    )
    _, (name,) = import_parts(buyer.home, [save(tmp_path / "odd.csv", listed)])
    (asked,) = request_parts(buyer.home, [name], tmp_path / "out")
    message = message_from_bytes((tmp_path / "out" / f"{name}.eml").read_bytes())
    assert (asked.email is not None, message["Bcc"], message["To"]) == (True, None, None)


def test_a_part_matches_only_its_own_suppliers_footprint_and_a_name_only_suggests(buyer, tmp_path):
    sheet = "Product,Part no.,PCF (kg CO2e),Unit,Year\nClips,N-1,2,kg,2025\n"
    receive(buyer.home, "Kestrel Works", [save(tmp_path / "k.csv", sheet)])
    with buyer.home.store.reading() as db:
        (suggestion,) = coverage(buyer.home, db).suggestions
    assert (set(states(buyer.home).values()), suggestion.part) == ({"missing"}, "3001")
    with pytest.raises(UsageError, match="1001 is bought from north"):
        link_part(buyer.home, "1001", footprint=suggestion.footprint)
    link_part(buyer.home, "3001", footprint=suggestion.footprint[:8])
    receive(buyer.home, "Kestrel Works", [save(tmp_path / "k.csv", sheet.replace(",2,", ",2.1,"))])
    assert states(buyer.home)["3001"] == "covered"


def test_a_part_is_expiring_and_then_expired(network, buyer, tmp_path):
    sheet = "Product,Part no.,PCF (kg CO2e),Unit,Year\nClip,K-7,2,kg,2023\n"
    receive(buyer.home, "Kestrel Works", [save(tmp_path / "k.csv", sheet)])
    seen = []
    for days in (0, 150, 100):
        network.clock.advance(days=days)
        seen.append(states(buyer.home)["3001"])
    assert seen == ["covered", "expiring", "expired"]


def test_sync_receives_what_is_dropped_once_and_leaves_it_there(buyer, tmp_path):
    buyer.start('[sync]\ndrop_folder = "answers"\n')
    request_parts(buyer.home, [], tmp_path / "out")
    answers = buyer.home.path / "answers"
    dropped = fill_in(
        tmp_path / "out" / "Pigments SA.xlsx", answers / "pigments sa" / "a.xlsx", {"5001": 5}
    )
    save(answers / "Pigments SA.xlsx", b"")
    taken, strays = sync(buyer.home).files
    assert (taken.counts["new"], [it.code for it in strays.findings]) == (1, ["drop-folder-stray"])
    assert [report.name for report in sync(buyer.home).files] == [str(answers)]
    assert (dropped.exists(), states(buyer.home)["5001"]) == (True, "covered")


def test_the_commands_print_the_keys_that_scripts_rely_on(buyer, tmp_path):
    def command(*arguments):
        return run("--home", buyer.home.path, *arguments)

    assert command("parts", "request", "Pigments SA", "-o", tmp_path / "out").code == 0
    form = fill_in(tmp_path / "out" / "Pigments SA.xlsx", tmp_path / "back.xlsx", {"5001": 0})
    assert "receive PARTNER" in command("import", form).err
    assert command("receive", "Pigments SA", form).code == 0
    (doubted,) = command("review", "list", "--json").json["footprints"]
    assert (doubted["partner"], doubted["held"]) == ("Pigments SA", False)
    assert command("review", "accept", doubted["id"][:8]).code == 0
    (part,) = command("parts", "list", "--supplier", "Pigments SA", "--json").json["parts"]
    assert (part["part"], part["supplier"], part["footprint"]) == (
        "5001",
        "Pigments SA",
        doubted["id"],
    )
    assert "Covered: 11.1% of 9 parts, and 10% of the spend." in command("parts", "list").out
