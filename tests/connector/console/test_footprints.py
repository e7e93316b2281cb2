import json
import re
from decimal import Decimal
from itertools import product

import pytest

from connector.console.chart import Span, chart_of
from connector.console.downloads import DOWNLOADS
from connector.fixtures import FIXTURES
from connector.sync import export, pull
from connector.sync.partners import add_partner
from mapping.pact import read_pact
from mapping.settings import MappingSettings
from tests.connector.console.scene import busy_company, serve_list
from tests.network import document, numbered
from tests.samples import v2_document

FIRST = f"/footprints/{numbered(1)}"


def saved(operator, page):
    return operator.client.get(next(href for href, text in page.links if "Save" in text)).content


def test_empty_pages_say_what_to_do_next(operator):
    assert operator.open("/").link("Upload your footprints") == "/upload?whose=ours"
    assert operator.open("/footprints").link("Upload a file") == "/upload?whose=ours"
    assert operator.open("/received").link("Go to the partners") == "/partners"
    assert "Add your first partner" in operator.open("/partners").text
    assert "first give its address under Partners" in operator.open("/requests").text
    assert "No partner has an address yet" in operator.press("/", "Sync now").text


def test_a_list_is_sorted_by_its_columns_both_ways(us, operator):
    def named(number, name, total):
        pcf = {"pcfExcludingBiogenicUptake": total, "fossilGhgEmissions": total}
        return document(number, productNameCompany=name, pcf=pcf)

    us.publish(named(1, "Nine", "180"), named(2, "Ten", "200"), named(3, "Half", "10"))
    rising = operator.open(operator.open("/footprints").link("kgCO₂e"))
    falling = operator.open(rising.link("kgCO₂e"))
    assert re.findall("Nine|Ten|Half", rising.text) == ["Half", "Nine", "Ten"]
    assert re.findall("Nine|Ten|Half", falling.text) == ["Ten", "Nine", "Half"]


def test_a_data_sheet_is_downloaded_from_a_footprints_page(us, operator):
    us.publish(document(1))
    link = operator.open(f"/footprints/{numbered(1)}").link("Download a data sheet")
    reply = operator.client.get(link)
    assert reply.headers["content-disposition"].endswith('.html"')
    assert "Epoxy resin ER-20" in reply.text


def test_a_quarantined_document_is_shown_with_its_reasons_and_saved_as_it_came(
    network, us, operator
):
    broken = document(1, status="Draft")
    add_partner(us.home, "supplier", **serve_list(network, "supplier", broken))
    pull(us.home)
    page = operator.open("/quarantine/1")
    assert '"Draft" is not allowed' in page.text
    reply = operator.client.get(page.link("Download as it came"))
    assert reply.json() == broken and "attachment" in reply.headers["content-disposition"]


def test_paging_keeps_the_search(us, operator):
    us.publish(document(1), *(document(n, productNameCompany=f"Glue {n}") for n in range(2, 54)))
    first = operator.open("/footprints", q="glue")
    assert (
        "52 current footprints found" in first.text
        and first.link("Glue 4")
        and not first.link("Glue 3")
    )
    second = operator.open(first.link("Next"))
    assert second.link("Glue 3") and second.link("Glue 2")
    assert not second.link("Epoxy resin ER-20") and not second.link("Next")
    assert operator.open(second.link("Previous")).text == first.text
    assert "No footprint matches" in operator.open("/footprints", q="steel").text


def test_a_download_is_what_export_writes(network, us, operator, tmp_path):
    busy_company(network, us)
    for side, key in product(("footprints", "received"), ("csv", "pact2", "pact3")):
        _, to, ending = DOWNLOADS[key]
        expected = tmp_path / f"expected{ending}"
        export(us.home, to, expected, partner="all" if side == "received" else None)
        page = operator.press(f"/{side}?status=any", "Download", format=key)
        assert saved(operator, page) == expected.read_bytes(), (side, key)


def test_a_download_takes_the_filter_and_names_what_it_leaves_out(us, operator):
    glue = {"productNameCompany": "Glue"}
    pieces = {"declaredUnitOfMeasurement": "piece"}
    us.publish(document(1), document(2, **glue), document(3, **glue, pcf=pieces))
    page = operator.press("/footprints?q=glue", "Download", format="pact2")
    assert "This format cannot express 1 footprint" in page.text and numbered(3) in page.text
    assert [each["id"] for each in json.loads(saved(operator, page))["data"]] == [numbered(2)]
    one = operator.open(f"/footprints/{numbered(3)}")
    assert "PACT v2 cannot express this footprint" in one.text
    assert one.link("Download PACT v3") and not one.link("Download PACT v2")


@pytest.mark.parametrize(
    ("changes", "rating"),
    [({}, "Temporal rating 3 of 5"), ({"make": v2_document}, "Temporal rating 2 of 3")],
)
def test_either_version_shows_the_same_figures_and_its_own_scale(us, operator, changes, rating):
    us.publish(document(1, **changes))
    text = operator.open(FIRST).text
    assert "Per kilogram 2.5 kgCO₂e" in text and "Whole product 50 kgCO₂e" in text
    assert rating in text and "Packaging emissions 0.12 2.4" in text
    assert "2.5 pcfexcludingbiogenic 2.5 pCfExcludingBiogenic 50 pcfExcludingBiogenicUp" in text
    assert "Temporal rating 2 temporaldqr" in text and "3 temporalDQR" in text


def test_a_figure_that_does_not_end_is_marked_as_rounded(us, operator):
    us.publish(document(1, pcf={"declaredUnitAmount": "30", "productMassPerDeclaredUnit": "30"}))
    text = operator.open(FIRST).text
    assert "≈ 1.66666666666667 kgCO₂e" in text and "Whole product 50 kgCO₂e" in text


def test_a_footprint_shows_what_changed_who_may_see_it_and_who_fetched_it(network, us, operator):
    busy_company(network, us)
    us.app.state.context.audit.flush()
    old = operator.open(FIRST)
    text = operator.open(old.link("Open its successor")).text
    assert "2.5 → 2.75 kgCO₂e per kilogram ▲ +10.0%" in text and "Fossil emissions 2.5 2.75" in text
    assert "Who may see it customer Through a share of the product" in text
    assert "Who fetched it customer First on 1 Jun 2026, 12:00 UTC" in text
    assert "[totals-disagree]" in text


def test_of_two_successors_neither_is_said_to_replace_the_other(us, operator):
    us.publish(document(1), *(document(n, precedingPfIds=[numbered(1)]) for n in (2, 3)))
    assert operator.open(FIRST).link("Open its successor")
    assert not operator.open(f"/footprints/{numbered(2)}").link("Open its successor")


def test_a_received_footprint_with_our_id_is_not_taken_for_ours(network, us, operator):
    us.publish(document(1))
    theirs = document(1, productNameCompany="Theirs")
    add_partner(us.home, "Kiln & Co", **serve_list(network, "kiln", theirs))
    pull(us.home)
    page = operator.open(operator.open("/received").link("Theirs"))
    assert "received from Kiln & Co" in page.text and "Who may see it" not in page.text
    assert operator.client.get(page.link("Download as it came")).json() == theirs
    assert "Theirs" not in operator.open(FIRST).text


def test_every_valid_footprint_of_the_conformance_corpus_has_a_page(us, operator):
    for number, path in enumerate(sorted((FIXTURES / "conformance" / "valid").glob("*.json")), 1):
        given = json.loads(path.read_bytes()) | {"id": numbered(number)}
        us.publish(given, any_company=True)
        page = operator.open(f"/footprints/{numbered(number)}")
        assert page.text.startswith(given["productNameCompany"]), path.name
    assert len(us.own()) > 10


def chart_for(**pcf):
    text = json.dumps(document(1, pcf=pcf)).encode()
    return chart_of(read_pact(text, "", MappingSettings()).footprint)


def test_uptake_is_drawn_to_the_left_of_zero_on_the_same_scale():
    chart = chart_for(biogenicCO2Uptake="-12.5", pcfIncludingBiogenicUptake="37.5")
    fossil, uptake = chart.groups["By origin"]
    assert (fossil.span, uptake.span) == (Span(20, 80, axis=20), Span(0, 20, axis=20))
    assert (uptake.per_unit, uptake.whole) == (Decimal("-0.625"), Decimal("-12.5"))
    assert chart.zeros == ["land_use_change_emissions"]


def test_a_footprint_of_zero_has_totals_and_no_bars():
    names = ("pcfExcludingBiogenicUptake", "pcfIncludingBiogenicUptake", "fossilGhgEmissions")
    chart = chart_for(
        **dict.fromkeys((*names, "aircraftGhgEmissions", "packagingGhgEmissions"), "0")
    )
    assert [bar.span.width for bars in chart.groups.values() for bar in bars] == [0, 0]


def test_a_sync_that_failed_is_not_shown_as_the_last_sync(network, us, operator):
    busy_company(network, us)
    assert "Connection refused. Never Tried just now" in operator.open("/").text
    network.clock.advance(days=2)
    network.down.add("supplier")
    pull(us.home)
    assert "Connection refused. 2 days ago Tried just now" in operator.open("/").text
    page = operator.open("/partners/supplier")
    assert re.search("Last sync 2 days ago ?. Tried just now", page.text)


def test_a_received_footprint_with_a_successor_is_not_listed_as_active(network, us, operator):
    successor = document(2, precedingPfIds=[numbered(1)])
    add_partner(us.home, "kiln", **serve_list(network, "kiln", document(1), successor))
    add_partner(us.home, "mill", **serve_list(network, "mill", document(1)))
    pull(us.home)
    kiln, mill = (
        operator.open("/received", partner=name, status="any").text for name in ("kiln", "mill")
    )
    assert "Replaced" not in operator.open("/received").text
    assert re.findall("2029 (Active|Replaced)", kiln) == ["Active", "Replaced"]
    assert re.findall("2029 (Active|Replaced)", mill) == ["Active"]


def test_a_partners_change_links_to_its_footprint(network, us, operator):
    add_partner(us.home, "kiln", **serve_list(network, "kiln", document(1), document(2)))
    pull(us.home)
    higher = {"pcfExcludingBiogenicUptake": "55"}
    successor = document(3, precedingPfIds=[numbered(1)], pcf=higher, productNameCompany="A [b]")
    serve_list(network, "kiln", document(1), document(2, comment="Reworded"), successor)
    pull(us.home)
    page = operator.open("/")
    changed = page.link("A [b]")
    assert changed == f"/received/kiln/{numbered(3)}"
    assert page.link("Compare") == f"/received/kiln/{numbered(2)}"


def test_a_value_that_a_form_drops_is_shown_as_left_out(us, operator):
    us.publish(document(1))
    assert "2 temporaldqr \N{EN DASH} left out 3 temporalDQR" in operator.open(FIRST).text
