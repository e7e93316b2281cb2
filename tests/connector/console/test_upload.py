import io
import json
from decimal import Decimal

import openpyxl
import pytest

from connector.sync import export
from tests.connector.console.scene import sample_files
from tests.network import document, numbered

ANY = {"any_company": "on"}


def as_file(*documents):
    return {"ours.json": json.dumps({"data": documents}).encode()}


def costing(total):
    return document(1, pcf={"pcfExcludingBiogenicUptake": total, "fossilGhgEmissions": total})


def test_the_preview_stores_nothing_and_confirming_stores_the_good_rows(us, operator, scratch):
    page = operator.upload(sample_files(row3={"pcfexcludingbiogenic": "lots"}), **ANY)
    assert "11 New 0 Changed 0 Deprecated 0 Unchanged 1 Refused" in page.text
    assert 'ProductFootprint.csv row 3 pcfexcludingbiogenic: "lots" is not a number' in page.text
    assert str(scratch) not in page.text and us.own() == []
    assert "Imported" in operator.press(page, "Confirm 11 changes").text
    with us.home.store.reading() as db:
        sources = [entry.source for entry in db.own.footprints()]
    assert sources == [f"ProductFootprint.csv row {row}" for row in (2, *range(4, 14))]
    assert list(scratch.iterdir()) == []


def test_the_preview_shows_changed_figures_and_who_will_see_them(us, operator):
    us.publish(document(1), document(2))
    us.knows("buyer")
    operator.press("/partners/buyer", "Share everything")
    page = operator.upload(as_file(costing("40"), document(2, status="Deprecated")))
    assert "Changed 2.5 → 2 kgCO₂e per kilogram ▼ -20.0%" in page.text
    assert "Fossil emissions 2.5 2" in page.text and "1 Changed 1 Deprecated" in page.text
    assert "buyer will see 1 new footprint." in page.text


def test_a_workbook_that_was_downloaded_uploads_again(network, us, operator, tmp_path):
    other = network.company("other")
    other.publish(document(1))
    export(other.home, "cdm", tmp_path / "ours.xlsx")
    page = operator.upload({"ours.xlsx": (tmp_path / "ours.xlsx").read_bytes()})
    operator.press(page, "Confirm 1 change")
    (stored,) = us.own()
    assert stored.id == numbered(1)
    assert stored.per_unit(stored.pcf_excluding_biogenic) == Decimal("2.5")


def test_another_companys_rows_are_skipped_and_confirming_cannot_change_that(us, operator):
    theirs = document(2, companyName="Other", companyIds=["urn:pact:other.example:company-id:1"])
    page = operator.upload(as_file(document(1), theirs))
    assert "1 Skipped" in page.text and 'Its company is "Other"' in page.text
    operator.press(page, "Confirm 1 change", **ANY)
    assert [footprint.id for footprint in us.own()] == [numbered(1)]


def test_each_of_two_previews_confirms_its_own_file(us, operator):
    first = operator.upload(as_file(document(1)))
    operator.upload(as_file(document(2)))
    operator.press(first, "Confirm")
    assert [footprint.id for footprint in us.own()] == [numbered(1)]


def test_a_preview_that_the_store_has_outrun_is_shown_again_instead(us, operator):
    us.publish(document(1))
    page = operator.upload(as_file(costing("40")))
    us.publish(costing("80"))
    again = operator.press(page, "Confirm 1 change")
    assert "nothing was stored" in again.text and "4 → 2 kgCO₂e" in again.text
    assert [f.pcf_excluding_biogenic for f in us.own()] == [50, 80]
    operator.press(again, "Confirm 1 change")
    assert [f.pcf_excluding_biogenic for f in us.own()] == [50, 80, 40]


def test_a_preview_is_confirmed_only_once(us, operator):
    page = operator.upload(as_file(document(1)))
    operator.press(page, "Confirm")
    us.publish(costing("80"))
    assert "confirmed or discarded already" in operator.press(page, "Confirm").text
    assert len(us.own()) == 2


def test_a_discarded_upload_is_deleted(us, operator, scratch):
    page = operator.upload(as_file(document(1)))
    operator.press(page, "Discard")
    assert "confirmed or discarded already" in operator.press(page, "Confirm").text
    assert us.own() == [] and list(scratch.iterdir()) == []


def test_the_reading_options_reach_the_import(us, operator):
    files = sample_files(row2={"validityperiodend": "03/04/2028"})
    operator.press(operator.upload(files, date_order="dmy", **ANY), "Confirm 12")
    assert us.own()[0].validity_end.date().isoformat() == "2028-04-03"


def test_the_findings_and_the_template_come_as_workbooks(operator):
    page = operator.upload(sample_files(row3={"pcfexcludingbiogenic": "lots"}), **ANY)
    href = operator.press(page, "All findings").link("Save findings.xlsx")
    rows = openpyxl.load_workbook(io.BytesIO(operator.client.get(href).content)).active.values
    errors = [(row[0], row[2], row[3]) for row in rows if row[4] == "error"]
    assert errors == [("ProductFootprint.csv", 3, "pcfexcludingbiogenic")]
    template = operator.client.get("/upload/template").content
    assert "There is nothing to import" in operator.upload({"blank.xlsx": template}).text


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        ({}, {}, "Choose a file first"),
        ({"scan.pdf": b"%PDF-1.7"}, {}, "scan.pdf: it is a PDF document"),
        ({"a/x.csv": b"1", "b/x.csv": b"2"}, {}, "Two files are named x.csv"),
        ({"x" * 300: b"1"}, {}, "is too long"),
        ({"x.csv": b"a,b"}, {"encoding": "morse"}, "morse"),
        ({f"{n}.csv": b"1" for n in range(51)}, {}, "Too many files"),
    ],
)
def test_an_unusable_upload_is_explained_and_not_kept(operator, scratch, files, options, message):
    page = operator.upload(files, **options)
    assert message in page.text and str(scratch) not in page.text
    assert "Unexpected" not in page.text and list(scratch.iterdir()) == []


def test_a_files_folders_are_dropped_from_its_name(operator, scratch):
    page = operator.upload({"../up.json": json.dumps(document(1)).encode()})
    assert page.form("Confirm 1 change")
    assert [path.parent.parent for path in scratch.rglob("up.json")] == [scratch]
