import json
from decimal import Decimal

import openpyxl
import pytest

from mapping import MappingSettings, Outgoing, write_footprints
from mapping.cdm.extras import received_key, received_mark
from mapping.files.excel.template_columns import FOR_PACT
from mapping.pact import read_pact
from tests.command_line import run
from tests.samples import V2_ID, v2_document, v3_document
from tests.table_files import save

TABLE = (
    "Name;Company;Product;CPC code;Unit;Quantity represented;Reference period start;"
    "Reference period end;PCF excluding biogenic;Product footprint status\n"
    "A;Acme;Resin;34740;kg;20;2025-01-01;2026-01-01;{};Active\n"
    "B;Acme;Glue;34740;kg;20;2025-01-01;{};3;Active\n"
)


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PACT_CONNECTOR_HOME", raising=False)


def figures(outcome):
    return [row["pcfexcludingbiogenic"] for row in outcome.json["ProductFootprint"]]


def test_convert_prints_data_and_keeps_findings_off_standard_output(tmp_path):
    outcome = run("convert", save(tmp_path / "a.json", json.dumps(v2_document())), "--to", "pact3")
    (document,) = outcome.json["data"]
    assert (outcome.code, document["pcf"]["pcfExcludingBiogenicUptake"]) == (0, "50")
    assert "Wrote 1 footprint." in outcome.err


def test_a_bad_cell_is_named_and_the_good_rows_go_through(tmp_path):
    save(tmp_path / "a.csv", TABLE.format("two", "2026-01-01"))
    outcome = run("convert", "a.csv", "--to", "cdm")
    assert (outcome.code, figures(outcome)) == (1, [3])
    assert 'a.csv row 2, "PCF excluding biogenic": "two" is not a number' in outcome.err


def test_options_settle_what_the_file_does_not(tmp_path):
    save(tmp_path / "a.csv", TABLE.format("1,234", "03/04/2026"))
    assert figures(run("convert", "a.csv", "--to", "cdm")) == []
    outcome = run("convert", "a.csv", "--to=cdm", "--decimal-mark=comma", "--date-order=dmy")
    assert (outcome.code, figures(outcome)) == (0, [Decimal("1.234"), 3])
    assert outcome.json["ProductFootprint"][1]["referenceperiodend"] == "2026-04-03"


def test_the_homes_settings_are_used_even_when_saved_by_notepad(tmp_path):
    toml = (
        '[company]\r\nname = "Acme"\r\nids = ["urn:x:acme"]\r\n[mapping]\r\ndecimal_mark = "point"'
    )
    save(tmp_path / ".pact-connector" / "connector.toml", toml.encode("utf-16"))
    save(tmp_path / "a.csv", TABLE.format("1,234", "2026-01-01"))
    assert figures(run("convert", "a.csv", "--to", "cdm")) == [1234, 3]


def test_when_nothing_converts_the_last_good_output_stays(tmp_path):
    save(tmp_path / "a.json", json.dumps(v3_document(id="x")))
    output = save(tmp_path / "out.json", "old")
    outcome = run("convert", "a.json", "--to", "pact3", "-o", output, "--json")
    assert (outcome.code, outcome.json["refused"], output.read_text()) == (1, 1, "old")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["convert", "none.csv", "--to", "cdm"], "none.csv: No such file"),
        (["convert", "a.json", "--to", "cdm", "-o", "a.json"], "is also an input"),
        (["convert", "a.json", "--to", "pact2", "-o", "a.xlsx"], "the ending picks the format"),
        (["validate", "a.json", "--report", "a.pdf"], "must end in .xlsx"),
        (["validate", "a.json", "--encoding", "nonsense"], "is not an encoding"),
        (["template", "-o", "a.csv"], "must end in .xlsx"),
    ],
)
def test_a_request_that_cannot_be_met_does_nothing_and_exits_2(tmp_path, arguments, message):
    save(tmp_path / "a.json", json.dumps(v2_document()))
    outcome = run(*arguments)
    assert (outcome.code, outcome.out, len(list(tmp_path.iterdir()))) == (2, "", 1)
    assert message in outcome.err


def test_validate_reports_the_methodology_as_warnings_unless_strict(tmp_path):
    save(tmp_path / "a.json", json.dumps([v2_document(validityPeriodEnd="2040-01-01T00:00:00Z")]))
    outcome = run("validate", "a.json", "--json")
    (finding,) = [f for f in outcome.json["findings"] if f["field"] == "validityPeriodEnd"]
    assert (outcome.code, outcome.json["footprints"]) == (0, 1)
    assert (finding["severity"], finding["source"]) == ("warning", "a.json footprint 1")
    assert list(finding) == ["severity", "code", "source", "field", "message"]
    assert run("validate", "a.json", "--strict").code == 1


def test_the_report_gives_findings_by_row_and_column(tmp_path):
    path = save(tmp_path / "a.csv", TABLE.format("=two", "soon"))
    assert run("validate", path, "--report", "report.xlsx").code == 1
    header, *rows = openpyxl.load_workbook(tmp_path / "report.xlsx").active.values
    assert header[:5] == ("File", "Sheet", "Row", "Column", "Severity")
    assert [row[:4] for row in rows if row[4] == "error" and " " in row[3]] == [
        ("a.csv", None, 2, "PCF excluding biogenic"),
        ("a.csv", None, 3, "Reference period end"),
    ]


@pytest.mark.parametrize("named", ["", "a.csv"])
def test_the_report_shows_whole_messages_and_no_folder(tmp_path, named):
    rows = "name,product,product.productdescription,pcfexcludingbiogenic\nA,P,x,1\nB,P,y,1\n"
    folder = save(tmp_path / "Project Falcon" / "a.csv", rows).parent
    assert run("validate", folder / named, "--report", "report.xlsx").code == 1
    messages = openpyxl.load_workbook(tmp_path / "report.xlsx").active["F"]
    assert any("which a.csv row 2 gives" in cell.value for cell in messages)
    assert all(cell.alignment.wrap_text and "Falcon" not in cell.value for cell in messages)


def test_validate_warns_of_a_form_that_no_pact_version_can_express(tmp_path):
    run("template", "-o", "form.xlsx")
    book = openpyxl.load_workbook(tmp_path / "form.xlsx")
    example = dict(zip(*book["Example (not read)"].values, strict=True))
    only_in_v3 = {"Name": "B", "Unit *": "piece"}
    for change in ({}, only_in_v3, {"Name": "C", "Fossil GHG emissions (kgCO2e)": None}):
        book.active.append(list((example | change).values()))
    book.save(tmp_path / "form.xlsx")
    outcome = run("validate", "form.xlsx", "--json")
    unfit = [f for f in outcome.json["findings"] if f["code"] == "unfit-for-pact"]
    assert [(f["source"], f["field"]) for f in unfit] == [
        ("form.xlsx row 4", "Fossil GHG emissions (kgCO2e)")
    ]
    assert outcome.code == 1


@pytest.mark.parametrize("required_only", [False, True])
@pytest.mark.parametrize(("to", "figure"), [("pact2", "2.15"), ("pact3", "21.5")])
def test_the_template_filled_in_converts_with_no_settings(tmp_path, to, figure, required_only):
    assert run("template", "-o", "form.xlsx").code == 0
    book = openpyxl.load_workbook(tmp_path / "form.xlsx")
    example = dict(zip(*book["Example (not read)"].values, strict=True))
    if required_only:
        wanted = {"Quantity represented", *(column.header for column in FOR_PACT[:-1])}
        example = {h: it if h.endswith("*") or h in wanted else None for h, it in example.items()}
        example["Unit *"] = "kilogram"
    book.active.append(list(example.values()))
    book.save(tmp_path / "form.xlsx")
    outcome = run("convert", "form.xlsx", "--to", to)
    (document,) = outcome.json["data"]
    assert (outcome.code, "unknown-" in outcome.err) == (0, False)
    pcf = document["pcf"]
    assert pcf.get("pCfExcludingBiogenic", pcf.get("pcfExcludingBiogenicUptake")) == figure
    assert ("productOrSectorSpecificRules" in pcf) is not required_only


def test_the_blank_template_has_lists_and_no_footprints_and_is_not_overwritten(tmp_path):
    run("template", "-o", "form.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "form.xlsx").active
    assert {'"AR4,AR5,AR6"', '"Yes,No"'} < {
        v.formula1 for v in sheet.data_validations.dataValidation
    }
    assert run("validate", "form.xlsx", "--json").json["footprints"] == 0
    assert run("template", "-o", "form.xlsx").code == 2
    assert run("template", "-o", "form.xlsx", "--force").code == 0


def test_a_real_export_of_another_table_is_said_to_hold_no_footprints(reference_dir):
    outcome = run("validate", reference_dir / "reference/workbooks/Scope_3_Capital_Goods.xlsx")
    assert outcome.code == 2
    assert "msdyn_capitalgood, which holds no footprints" in outcome.err


@pytest.mark.parametrize("name", ["v3-cosmetics", "v3-electronics", "v2-logistics-with-nulls"])
def test_real_footprints_come_back_the_same_from_each_table_format(reference_dir, name):
    source = reference_dir / "reference" / "footprints" / f"{name}.json"
    results = []
    for output in ("a.json", "a.csv", "a.xlsx", "folder"):
        assert run("convert", source, "--to", "cdm", "-o", output).code == 0
        results.append(run("convert", output, "--to", f"pact{name[1]}").json["data"])
    assert len(results[0]) > 10
    assert results == [results[0]] * 4


def test_without_an_output_the_json_report_goes_to_standard_error(tmp_path):
    save(tmp_path / "a.csv", TABLE.format("é\x9b", "2026-01-01"))
    outcome = run("convert", "a.csv", "--to", "cdm", "--json")
    report = json.loads(outcome.err)
    assert (figures(outcome), report["written"], report["refused"]) == ([3], 1, 1)
    assert any('"é\x9b" is not a number' in finding["message"] for finding in report["findings"])


def identities(outcome):
    columns = "sustainabilityproductfootprintId", "name", "origincorrelationid", "pact_id"
    return [tuple(map(row.get, columns)) for row in outcome.json["ProductFootprint"]]


@pytest.mark.parametrize("name", ["b.json", "b.csv", "b.xlsx", "b"])
def test_cdm_to_cdm_keeps_received_rows_apart_from_ours(tmp_path, name):
    footprint = read_pact(json.dumps(v2_document()).encode(), "", MappingSettings()).footprint
    received = [Outgoing(footprint, partner=partner) for partner in ("acme", "rival")]
    write_footprints(received, "cdm", tmp_path / "a.json", MappingSettings())
    assert run("convert", "a.json", "--to", "cdm", "-o", name).code == 0
    rows = identities(run("convert", name, "--to", "cdm"))
    assert [(key, origin, id) for key, _, origin, id in rows] == [
        (received_key(partner, V2_ID), received_mark(partner, V2_ID), V2_ID)
        for partner in ("acme", "rival")
    ]
    run("init", "--name", footprint.company_name, "--id", footprint.company_ids[0])
    report = run("import", name, "--any-company", "--json").json
    assert (report["new"], report["skipped"]) == (0, 2)


def test_cdm_to_cdm_keeps_names_and_origin_ids_and_says_that_related_keys_change(tmp_path):
    head, first, second = TABLE.format("2", "2026-01-01").splitlines()
    lines = (
        f"{head};origincorrelationid;pact_id",
        f"{first};ERP-7;",
        f"{'B' * 100}{second};pact-received:x;{V2_ID}",
    )
    outcome = run("convert", save(tmp_path / "a.csv", "\n".join(lines)), "--to", "cdm")
    ours, theirs = identities(outcome)
    assert (ours[1:], theirs[1:]) == (("A", "ERP-7", None), ("B" * 100, "pact-received:x", V2_ID))
    assert theirs[0] != V2_ID
    assert (outcome.err.count("cdm-rows-rebuilt"), outcome.err.count("cdm-text-cut")) == (1, 1)


@pytest.mark.parametrize(
    "arguments",
    [
        ["convert", "in", "--to", "cdm", "-o", "in/ProductFootprint.csv"],
        ["convert", ".", "--to", "cdm", "-o", "in"],
        ["convert", "in/ProductFootprint.csv", "--to", "cdm", "-o", "in"],
    ],
)
def test_an_input_within_a_folder_is_never_written_over(tmp_path, arguments):
    text = TABLE.format("2", "2026-01-01")
    path = save(tmp_path / "in" / "ProductFootprint.csv", text)
    outcome = run(*arguments)
    assert (outcome.code, path.read_text()) == (2, text)
    assert "is also an input" in outcome.err


def test_a_cdm_folder_may_be_written_beside_an_input_of_another_name(tmp_path):
    save(tmp_path / "a.csv", TABLE.format("2", "2026-01-01"))
    assert [run("convert", "a.csv", "--to", "cdm", "-o", ".").code for _ in range(2)] == [0, 0]


def test_what_pact_lacks_is_reported_under_the_files_own_header(tmp_path):
    text = TABLE.format("2", "2026-01-01").replace("status\n", "status;Fossil GHG emissions *\n")
    save(tmp_path / "a.csv", text.replace("34740", ""))
    report = run("convert", "a.csv", "--to", "pact2", "-o", "b.json", "--json").json
    assert {"Fossil GHG emissions *", "CPC code"} <= {f["field"] for f in report["findings"]}
