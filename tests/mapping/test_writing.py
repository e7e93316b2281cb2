import json
from dataclasses import replace

import pytest

from mapping import (
    InputError,
    MappingSettings,
    Outgoing,
    jsontext,
    read_inputs,
    write_footprints,
    writing,
)
from mapping.pact import read_pact
from tests.samples import V2_ID, V3_ID, v2_document, v3_document
from tests.table_files import save

SETTINGS = MappingSettings()


def outgoing(document):
    return Outgoing(read_pact(json.dumps(document).encode(), "a", SETTINGS).footprint, "a")


def footprints(path):
    return [record.footprint for record in read_inputs([path], SETTINGS)]


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize("name", ["a.csv", "a.tsv", "a.xlsx", "a.zip", "folder"])
def test_each_table_format_gives_the_footprints_that_json_does(tmp_path, name, plain):
    rules = [{"operator": "PEF", "ruleNames": ["=A", "B"]}, {"operator": "PEF", "ruleNames": ["C"]}]
    changes = {"companyName": "=cmd|x", "productIds": ["urn:gtin:04012345000016", "urn:x:y"]}
    items = [
        outgoing(v2_document(pcf={"productOrSectorSpecificRules": rules}, **changes)),
        outgoing(v3_document(productDescription="-5 °C; keep\ndry")),
    ]
    for path in (tmp_path / "a.json", tmp_path / name):
        assert write_footprints(items, "cdm", path, SETTINGS, plain).count == 2
    first, second = footprints(tmp_path / name)
    assert [first, second] == footprints(tmp_path / "a.json")
    assert (first.company_name, len(first.rules), first.rules[0].names) == (
        "=cmd|x",
        2,
        ("=A", "B"),
    )
    assert second.product_description == "-5 °C; keep\ndry"


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.json", '{"data":[{"x":1.10},{"x":1.10}]}'), ("a.jsonl", '{"x":1.10}\n{"x":1.10}\n')],
)
def test_a_ready_document_is_written_with_its_own_digits(tmp_path, name, text):
    item = replace(outgoing(v3_document()), document=b'{"x":\n 1.10}')
    write_footprints([item, item], "pact3", tmp_path / name, SETTINGS)
    written = (tmp_path / name).read_text()
    assert (written if name == "a.jsonl" else "".join(written.split())) == text


def test_a_footprint_that_the_version_cannot_express_is_refused_alone(tmp_path):
    piece = outgoing(v3_document(pcf={"declaredUnitOfMeasurement": "piece"}))
    path = tmp_path / "a.json"
    written = write_footprints([piece, outgoing(v2_document())], "pact2", path, SETTINGS)
    assert (written.count, written.refused) == (1, 1)
    write_footprints([piece], "pact2", path, SETTINGS)
    assert [document["id"] for document in jsontext.loads(path.read_bytes())["data"]] == [V2_ID]


def test_a_value_too_long_for_a_cell_refuses_its_footprint_and_is_never_cut(tmp_path):
    items = [outgoing(v2_document(comment="x" * 40_000)), outgoing(v3_document())]
    written = write_footprints(items, "cdm", tmp_path / "a.xlsx", SETTINGS)
    assert [f.code for f in written.findings if f.severity == "error"] == ["too-long-for-cell"]
    assert [footprint.id for footprint in footprints(tmp_path / "a.xlsx")] == [V3_ID]


@pytest.mark.parametrize("name", ["a.json", "a.csv", "a.xlsx", "folder"])
def test_no_footprints_make_a_file_that_reads_back_empty(tmp_path, name):
    write_footprints([], "cdm", tmp_path / name, SETTINGS)
    assert footprints(tmp_path / name) == []


def test_an_interrupted_run_leaves_the_old_file(tmp_path):
    def items():
        yield outgoing(v3_document())
        raise KeyboardInterrupt

    path = save(tmp_path / "a.json", "old")
    with pytest.raises(KeyboardInterrupt):
        write_footprints(items(), "pact3", path, SETTINGS)
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a.json", "old")]


def test_pact_is_not_written_as_a_table(tmp_path):
    with pytest.raises(InputError, match=r"PACT v3 footprints are written as \.json"):
        write_footprints([], "pact3", tmp_path / "a.csv", SETTINGS)


def test_findings_past_the_limit_are_counted_by_code(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "MAX_LISTED", 0)
    items = [outgoing(v3_document(pcf={"recycledCarbonContent": "0.1"}))] * 3
    every = []
    write_footprints(items, "pact2", tmp_path / "a.json", SETTINGS, report=every.extend)
    sums = write_footprints(items, "pact2", tmp_path / "a.json", SETTINGS).findings
    assert sum(int(finding.message.split()[0]) for finding in sums) == len(every) > len(sums) > 0
