"""Which rows count: 1,000 L of diesel at 2.7 kg a litre do, and 9,000 L must not."""

import json
import shutil
from datetime import date
from itertools import permutations
from pathlib import Path

import pytest

from connector.sync.emissions import calculate_emissions
from mapping.emissions import Period
from mapping.settings import MappingSettings
from tests.table_files import codes, csv_text, findings, read, save, save_workbook, values

TABLE = "msdyn_stationarycombustion"
KEPT, GONE = (f"{letter * 8}-1111-4111-8111-111111111111" for letter in "ab")
FACTORS = (
    "FuelTypeId,FuelTypeName,FuelEmissionFactorUnits,FuelEmissionFactorUomId,"
    "BiogenicEmissionIndicator,Approval status\n"
    "1,Diesel,2700,1,false,Approved\n"
    "2,Diesel,9999,1,false,Pending\n"
)


def burnt(key, litres, **more):
    return {
        "Id": key,
        "msdyn_fueltypeid": "Diesel",
        "msdyn_quantity": litres,
        "msdyn_quantityunit": "L",
        "msdyn_consumptionenddate": "2026-01-31",
    } | more


def grid(rows):
    headers = list(dict.fromkeys(name for row in rows for name in row))
    return [headers, *([row.get(name) for name in headers] for row in rows)]


def as_csv(folder, *rows):
    return save(folder / f"{TABLE}.csv", csv_text(grid(rows)))


def as_workbook(folder, *rows):
    folder.mkdir(parents=True, exist_ok=True)
    return save_workbook(folder / "export.xlsx", {TABLE: grid(rows)})


def as_json(folder, *rows):
    reply = {"@odata.context": f"https://x.example/$metadata#{TABLE}s", "value": rows}
    return save(folder / "reply.json", json.dumps(reply))


def as_zip(folder, *rows):
    return Path(shutil.make_archive(folder, "zip", as_csv(folder, *rows).parent))


def as_lake(folder, *rows, partitions=()):
    headers, *lines = grid([{"SinkModifiedOn": None, "IsDelete": None} | row for row in rows])
    entity = {"name": TABLE, "attributes": [{"name": name} for name in headers]}
    entity["partitions"] = [{"location": location} for location in partitions]
    save(folder / "model.json", json.dumps({"entities": [entity]}))
    save(folder / TABLE / "2026.csv", csv_text(lines))
    return folder


def as_cdm_folder(folder, *rows):
    trait = {
        "traitReference": "is.partition.format.CSV",
        "arguments": [{"name": "columnHeaders", "value": "true"}],
    }
    partition = {"location": as_csv(folder, *rows).name, "exhibitsTraits": [trait]}
    entity = {"entityName": TABLE, "entityPath": "a.cdm.json/a", "dataPartitions": [partition]}
    save(folder / "default.manifest.cdm.json", json.dumps({"entities": [entity]}))
    return folder


FORMATS = [as_csv, as_workbook, as_json, as_zip, as_lake, as_cdm_folder]


def litres(*paths, **settings):
    result = read(*paths, **settings)
    assert [str(each) for each in findings(result) if each.severity != "note"] == []
    return sorted(row["quantity"] for row in values(result, "StationaryCombustion"))


@pytest.mark.parametrize("first", FORMATS)
@pytest.mark.parametrize("second", FORMATS)
def test_versions_and_deletions_count_across_formats_in_either_order(tmp_path, first, second):
    old = first(
        tmp_path / "old", burnt(KEPT, 500, versionnumber=9), burnt(GONE, 9000, versionnumber=2)
    )
    new = second(
        tmp_path / "new",
        burnt(KEPT.upper(), 1000, versionnumber=10),
        {"Id": GONE, "IsDelete": True},
    )
    assert litres(old, new) == litres(new, old) == [1000]


def test_a_file_with_nothing_but_deleted_ids_is_read(tmp_path):
    rows = as_csv(tmp_path / "a", burnt(KEPT, 1000), burnt(GONE, 9000))
    assert litres(rows, as_csv(tmp_path / "b", {"Id": GONE, "IsDelete": True})) == [1000]


@pytest.mark.parametrize(
    ("header", "kept", "gone"),
    [
        ("IsDelete", "", "True"),
        ("isdeleted", "0", "1"),
        ("Is Deleted", "No", "Yes"),
        ("Deleted", "FALSCH", "WAHR"),
        ("_fivetran_deleted", "NULL", "true"),
        ("deleted_at", "", "2026-03-01T08:00:00Z"),
        ("Deleted On", "NULL", "1/3/2026"),
        ("DeletedOn", "9999-12-31", "01.03.2026"),
        ("DeletedOn", "1900-01-01 00:00", "2026-03-01 08:00"),
        ("_change_type", "insert", "delete"),
        ("_change_type", "update_postimage", "update_preimage"),
        ("__rowMarker__", "1", "2"),
        ("IsActive", "1", "0"),
        ("Active", "", "No"),
        ("statuscode", "1", "2"),
        ("Status Reason", "Active", "Inactive"),
        ("statecode", "0", "1"),
        ("Status", "Active", "Inactive"),
        ("Status", "Posted", "Cancelled"),
        ("Status", "1", "Pending approval"),
        ("msdyn_approvalstatus", "700610001", "700610000"),
        ("msdyn_approvalstatus", "", "700,610,000"),
        ("Approval Status", "Approved", " pending"),
        ("msdyn_approvalstatusname", "Genehmigt", "Ausstehend"),
    ],
)
def test_a_row_that_says_it_does_not_count_is_left_out_with_a_note(tmp_path, header, kept, gone):
    path = as_csv(
        tmp_path, burnt(None, 1000, **{header: kept}), burnt(None, 9000, **{header: gone})
    )
    assert litres(path) == [1000]
    (note,) = findings(read(path))
    assert note.source.endswith("row 3")
    assert note.message.startswith("1 row of StationaryCombustion was left out")


def test_a_header_of_the_users_own_can_mean_a_deletion(tmp_path):
    path = as_csv(tmp_path, burnt(KEPT, 1000), burnt(GONE, 9000, Entfernt="x"))
    assert litres(path, columns={"Entfernt": "IsDelete"}) == [1000]


@pytest.mark.parametrize(
    "mark",
    [
        {"IsDelete": "perhaps"},
        {"Approval status": "7.0061E+08"},
        {"Deleted on": "soon"},
        {"_change_type": "gone"},
    ],
)
def test_an_unclear_mark_is_an_error_unless_its_column_is_switched_off(tmp_path, mark):
    path = as_csv(tmp_path, burnt(KEPT, 1000, **mark))
    assert [(f.severity, f.field) for f in findings(read(path))] == [("error", *mark)]
    assert litres(path, columns=dict.fromkeys(mark, "")) == [1000]


def test_an_approvals_number_counts_whatever_the_language_of_its_label(tmp_path):
    label = "msdyn_approvalstatus@OData.Community.Display.V1.FormattedValue"
    approved = burnt(KEPT, 1000, **{label: "承認済み", "msdyn_approvalstatus": 700610001})
    pending = burnt(GONE, 9000, **{label: "保留中", "msdyn_approvalstatus": 700610000})
    assert litres(as_json(tmp_path, approved, pending)) == [1000]


@pytest.mark.parametrize(
    "deletion",
    [
        {"@odata.context": f"#{TABLE}s/$deletedEntity", "id": GONE, "reason": "deleted"},
        {"id": GONE, "reason": "deleted"},
        {"@removed": {"reason": "deleted"}, "@id": f"{TABLE}s({GONE})"},
    ],
)
def test_a_reply_of_changes_deletes_and_replaces_the_rows_of_an_earlier_one(tmp_path, deletion):
    def row(key, amount, version):
        return burnt(key, amount, **{"@odata.etag": f'W/"{version}"'})

    whole = as_json(tmp_path / "a", row(KEPT, 500, 99), row(GONE, 9000, 98))
    changes = as_json(tmp_path / "b", deletion, row(KEPT, 1000, 100))
    assert litres(whole, changes) == litres(changes, whole) == [1000]


def test_a_row_that_was_made_again_after_its_deletion_counts(tmp_path):
    history = [
        burnt(KEPT, 500, versionnumber=1),
        {"Id": KEPT, "versionnumber": 2, "IsDelete": True},
        burnt(KEPT, 1000, versionnumber=3),
    ]
    paths = [as_csv(tmp_path / str(number), row) for number, row in enumerate(history)]
    assert [litres(*order) for order in permutations(paths)] == [[1000]] * 6


def test_of_a_change_feed_the_last_state_of_each_row_counts(tmp_path):
    feed = [
        (KEPT, 500, "insert", 1),
        (GONE, 9000, "insert", 1),
        (KEPT, 1000, "update_postimage", 2),
        (KEPT, 500, "update_preimage", 2),
        (GONE, 9000, "delete", 3),
    ]
    rows = (burnt(key, n, _change_type=change, _commit_version=v) for key, n, change, v in feed)
    assert litres(as_csv(tmp_path, *rows)) == [1000]


def test_a_deletion_with_the_version_of_its_row_wins(tmp_path):
    rows = [burnt(GONE, 9000, versionnumber=2, IsDelete=True), burnt(GONE, 9000, versionnumber=2)]
    assert litres(as_lake(tmp_path, *rows, burnt(KEPT, 1000))) == [1000]


def test_without_versions_the_lakes_time_decides(tmp_path):
    late = as_lake(tmp_path / "a", burnt(KEPT, 1000, SinkModifiedOn="10/2/2026 1:00:00 PM"))
    early = as_lake(tmp_path / "b", burnt(KEPT, 500, SinkModifiedOn="9/3/2026 8:00:00 AM"))
    assert litres(late, early) == litres(early, late) == [1000]


def test_a_pending_change_takes_the_place_of_the_approved_row(tmp_path):
    approved = burnt(GONE, 500, versionnumber=1, msdyn_approvalstatus=700610001)
    pending = burnt(GONE, 9000, versionnumber=2, msdyn_approvalstatus=700610000)
    assert litres(as_lake(tmp_path, burnt(KEPT, 1000), approved, pending)) == [1000]


@pytest.mark.parametrize("named", ["", "model.json"])
@pytest.mark.parametrize("described", [True, False])
def test_every_increment_of_a_lake_is_read(tmp_path, named, described):
    columns = dict.fromkeys(burnt("", 0))
    as_lake(tmp_path, burnt(KEPT, 1000), burnt(GONE, 9000))
    later = as_lake(tmp_path / "2026-03-01T09.00.00Z", columns | {"Id": GONE, "IsDelete": True})
    if not described:
        (later / "model.json").unlink()
    assert litres(tmp_path / named) == [1000]


def test_a_file_that_the_lake_has_not_listed_yet_is_read_and_a_snapshot_is_not(tmp_path):
    as_lake(tmp_path, burnt(KEPT, 1000), burnt(GONE, 9000), partitions=[f"{TABLE}/2026.csv"])
    save(tmp_path / TABLE / "1.csv", f",True,{GONE}\n")
    save(tmp_path / TABLE / "Snapshot" / "2026_1.csv", ",,c,Diesel,7,L,2026-01-31\n")
    assert litres(tmp_path) == [1000]


def test_a_table_below_a_manifest_that_does_not_list_it_is_noted(tmp_path):
    as_cdm_folder(tmp_path, burnt(KEPT, 1000))
    as_csv(tmp_path / "february", burnt(GONE, 9000))
    assert codes(read(tmp_path)) == ["file-skipped"]


@pytest.mark.parametrize("write", FORMATS)
def test_a_file_that_is_reached_by_two_paths_counts_once(tmp_path, monkeypatch, write):
    path = write(tmp_path / "in", burnt(None, 1000), burnt(None, 1000))
    monkeypatch.chdir(tmp_path)
    assert litres(path, path.relative_to(tmp_path)) == [1000, 1000]


def test_a_deleted_flat_row_describes_no_product(tmp_path):
    text = (
        "name,pcfexcludingbiogenic,Product,product.productdescription,IsDelete\n"
        "A,1,Resin,Old words,Yes\nB,2,Resin,New words,\nC,3,Wax,Soft,\n"
    )
    result = read(save(tmp_path / "ProductFootprint.csv", text))
    products = values(result, "ProductSustainability")
    assert [row["productdescription"] for row in products] == ["New words", "Soft"]
    assert [(f.code, f.severity) for f in findings(result)] == [
        ("row-outdated", "note"),
        ("row-skipped", "warning"),
    ]


def emissions(tmp_path, *paths):
    save(tmp_path / "fuels" / "FuelType.csv", FACTORS)
    units = "UnitOfMeasureId,UnitOfMeasureName\n1,g CO2e/L\n"
    save(tmp_path / "fuels" / "UnitOfMeasure.csv", units)
    year = Period(date(2026, 1, 1), date(2027, 1, 1))
    return calculate_emissions(None, [*paths, tmp_path / "fuels"], year, mapping=MappingSettings())


def test_pending_activity_and_factors_are_in_no_total(tmp_path):
    pending = {"msdyn_approvalstatus": 700610000}
    rows = burnt(KEPT, 1000), burnt(GONE, 9000, **pending), burnt("c", 50, **pending)
    inventory = emissions(tmp_path, as_csv(tmp_path, *rows))
    assert [line.emissions for line in inventory.lines] == [2700]
    assert [finding.message for finding in inventory.findings] == [
        "2 rows of StationaryCombustion were left out as pending approval. This is the first.",
        "1 row of FuelType was left out as pending approval.",
    ]


def test_two_rows_of_one_id_that_nothing_puts_in_order_are_an_error(tmp_path):
    paths = as_csv(tmp_path / "a", burnt(KEPT, 9000)), as_csv(tmp_path / "b", burnt(KEPT, 1000))
    (finding,) = (f for f in emissions(tmp_path, *paths).findings if f.severity == "error")
    assert "has the same id" in finding.message
