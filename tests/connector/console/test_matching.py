import io
import re
from decimal import Decimal

import openpyxl
import pytest

from connector.console.matching import meanings
from connector.settings.loading import load_settings
from connector.sync.received.files import receive
from mapping.files.tables.headers import Vocabulary
from mapping.settings import MappingSettings
from tests.connector.console.scene import MEANT, SHEET, answer


def figures(us):
    footprints = (entry.footprint for entry in us.received().values())
    return {it.product_name: it.per_unit(it.pcf_excluding_biogenic) for it in footprints}


def test_a_suppliers_file_is_received_and_never_published(us, operator):
    us.knows("Kiln")
    page = operator.upload({"a.csv": answer(("R-1", "Resin", "2")).encode()}, whose="supplier:Kiln")
    assert "Resin a.csv row 2 2 kgCO₂e per kilogram 1 Jan 2025" in page.text and not us.received()
    operator.press(page, "Confirm 1 change")
    assert (figures(us), us.own()) == ({"Resin": 2}, [])


def test_matches_are_shown_and_then_remembered_for_that_supplier_alone(us, operator, tmp_path):
    us.knows("Kiln"), us.knows("Mill")
    before = (us.home.path / "connector.toml").read_text()
    page = operator.upload({"daten.csv": SHEET}, whose="supplier:Kiln")
    assert "Klimawert 2,5 · 1250,5" in page.text and "mapping" not in page.text
    result = operator.match(page, MEANT)
    assert "Härter daten.csv row 5 1.2505 kgCO₂e per kilogram" in result.text
    assert (us.home.path / "connector.toml").read_text() == before
    operator.press(result, "Confirm 2 changes")
    assert figures(us) == {"Harz": Decimal("2.5"), "Härter": Decimal("1.2505")}
    assert (us.home.path / "connector.toml").read_text().startswith(before.rstrip())
    (tmp_path / "next.csv").write_bytes(SHEET.replace(b"2,5", b"2,6"))
    report = receive(us.start().home, "kiln", [tmp_path / "next.csv"])
    assert [change.after for change in report.headline_changes] == [Decimal("2.6")]
    assert load_settings(us.home.path).mapping.for_suppliers("Mill").columns == {}


def test_a_match_can_be_changed_before_it_is_confirmed(us, operator):
    us.knows("Kiln")
    page = operator.upload({"daten.csv": SHEET}, whose="supplier:Kiln")
    wrong = operator.match(page, MEANT | {"Benennung": "-", "Bearbeiter": "Product or item"})
    assert "AB daten.csv row 4" in wrong.text
    assert "Harz daten.csv row 4" in operator.match(wrong, MEANT).text


def test_a_unit_in_a_matched_header_still_counts(us, operator):
    us.knows("Kiln")
    sheet = SHEET.replace(b"Klimawert", b"Klimawert (g CO2e)")
    meant = MEANT | {"Klimawert (g CO2e)": MEANT["Klimawert"]}
    page = operator.match(operator.upload({"d.csv": sheet}, whose="supplier:Kiln"), meant)
    assert "Harz d.csv row 4 0.0025 kgCO₂e per kilogram" in page.text


def test_our_own_sheet_goes_on_in_the_template_with_its_figures(us, operator):
    page = operator.match(operator.upload({"daten.csv": SHEET}, whose="ours"), MEANT)
    assert "2 Refused" in page.text and not re.search(r"\[mapping|--[a-z]", page.text)
    ready = operator.press(page, "Fill in the template")
    content = operator.client.get(ready.link("Save footprints.xlsx")).content
    rows = list(openpyxl.load_workbook(io.BytesIO(content)).worksheets[0].values)
    assert (rows[1][0], rows[1][2], rows[1][4]) == ("Harz", "R-1", 2.5)
    assert rows[1][7] == us.home.settings.company.name


@pytest.mark.parametrize("whose", ["supplier", "supplier:Nobody", "ours:Kiln", "theirs"])
def test_an_upload_of_unclear_origin_is_refused(us, operator, whose):
    us.knows("Kiln")
    page = operator.upload({"a.csv": answer(("R-1", "Resin", "2")).encode()}, whose=whose)
    assert ("div", {"class": "notice names bad", "role": "alert"}) in page.tags


@pytest.mark.parametrize("table", [None, "Parts", "Purchases"])
def test_every_choice_is_a_column_that_the_reader_knows(table):
    columns = {f"header {number}": name for number, name in enumerate(meanings(table))}
    assert all(map(Vocabulary(MappingSettings(columns=columns)).knows, columns))
