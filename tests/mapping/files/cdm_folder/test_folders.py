import json
import zipfile
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from mapping.errors import InputError
from mapping.files import write_tables
from tests.table_files import codes, findings, read, save, values

FOOTPRINTS = "name,declaredunit,pcfexcludingbiogenic\nA,u1,2.5\n"
UNITS = "unitId,name\nu1,kg\n"


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def test_a_folder_a_zip_and_several_files_give_the_same_tables(tmp_path):
    files = {"x/ProductFootprint.csv": FOOTPRINTS, "x/more/Unit.csv": UNITS}
    litter = {"x/~$Unit.xlsx": "lock", "__MACOSX/x/._Unit.csv": "\0", "x/.DS_Store": "\0"}
    paths = [save(tmp_path / name, text) for name, text in (files | litter).items()][:2]
    for inputs in ([tmp_path / "x"], [zipped(tmp_path / "x.zip", files | litter)], paths):
        result = read(*inputs)
        assert values(result)[0]["pcfexcludingbiogenic"] == Decimal("2.5")
        assert (values(result, "Unit"), codes(result)) == ([{"unitId": "u1", "name": "kg"}], [])


def test_a_related_row_that_two_inputs_bring_is_kept_once(tmp_path):
    result = read(save(tmp_path / "a.csv", UNITS), save(tmp_path / "b.csv", UNITS + "u2,g\n"))
    assert [row["name"] for row in values(result, "Unit")] == ["kg", "g"]


def test_rows_that_describe_one_product_differently_are_an_error(tmp_path):
    text = "name,product,product.productalternateid\nA,Resin,1\nB,Resin,1\nC,Resin,2\n"
    (finding,) = findings(read(save(tmp_path / "footprints.csv", text)))
    assert (finding.code, finding.field) == ("conflicting-cells", "product.productalternateid")
    assert finding.source.endswith("row 4")
    assert "row 2" in finding.message


def test_a_zip_that_expands_hugely_is_refused(tmp_path):
    with pytest.raises(InputError, match="expand to 60,000,000"):
        read(zipped(tmp_path / "a.zip", {"a.csv": bytes(60_000_000)}))


def test_a_missing_input_is_named(tmp_path):
    with pytest.raises(InputError, match=r"nothing\.csv: No such file"):
        read(tmp_path / "nothing.csv")


def test_a_partition_that_excel_saved_in_its_code_page_is_read_with_a_warning(tmp_path):
    write_tables({"Unit": [{"name": "kg"}]}, tmp_path)
    save(tmp_path / "Unit.csv", "name\r\nStück\r\n".encode("cp1252"))
    result = read(tmp_path)
    assert (values(result, "Unit"), codes(result)) == ([{"name": "Stück"}], ["encoding-assumed"])


def cdm_folder(root, **entity):
    attributes = [{"name": "unitId"}, {"attributeGroupReference": {"members": [{"name": "name"}]}}]
    definition = {"definitions": [{"entityName": "Unit", "hasAttributes": attributes}]}
    save(root / "Unit.cdm.json", json.dumps(definition))
    save(root / "data" / "1.csv", "u1^kg\n")
    declared = {"entityName": "Unit", "entityPath": "Unit.cdm.json/Unit", **entity}
    return save(root / "a.manifest.cdm.json", json.dumps({"entities": [declared]}))


CARETS = [
    {
        "traitReference": "is.partition.format.CSV",
        "arguments": [{"name": "delimiter", "value": "^"}],
    }
]


@pytest.mark.parametrize(
    "entity",
    [
        {"dataPartitions": [{"location": "data/1.csv", "exhibitsTraits": CARETS}]},
        {"dataPartitions": [{"location": "/data/1.csv", "exhibitsTraits": CARETS}]},
        {"dataPartitionPatterns": [{"rootLocation": "data", "exhibitsTraits": CARETS}]},
    ],
)
def test_a_partition_with_no_header_takes_the_definitions_order(tmp_path, entity):
    manifest = cdm_folder(tmp_path, **entity)
    for path in (tmp_path, manifest):
        assert values(read(path), "Unit") == [{"unitId": "u1", "name": "kg"}]


@pytest.mark.parametrize(
    "location", ["../other.csv", "data/../../other.csv", "..\\other.csv", "C:\\other.csv", "{}"]
)
def test_a_manifest_that_points_outside_its_folder_is_refused(tmp_path, location):
    outside = save(tmp_path / "other.csv", "u9,secret\n")
    cdm_folder(tmp_path / "in", dataPartitions=[{"location": location.format(outside)}])
    with pytest.raises(InputError, match="outside its folder"):
        read(tmp_path / "in")


def test_a_link_that_leads_out_of_the_folder_is_refused(tmp_path):
    cdm_folder(tmp_path / "in", dataPartitions=[{"location": "link.csv"}])
    (tmp_path / "in" / "link.csv").symlink_to(save(tmp_path / "other.csv", "u9,secret\n"))
    with pytest.raises(InputError, match="not a file inside its folder"):
        read(tmp_path / "in")


@pytest.mark.parametrize("entities", ["3", "[3]", '[{"entityName": "Unit"}]', '[{"x": 1}]'])
def test_a_malformed_manifest_is_refused(tmp_path, entities):
    with pytest.raises(InputError, match="not laid out as CDM demands"):
        read(save(tmp_path / "a.manifest.cdm.json", f'{{"entities": {entities}}}'))


@pytest.mark.parametrize("listed", [True, False])
def test_synapse_link_keeps_each_rows_last_version_and_drops_deleted_ones(tmp_path, listed):
    table = "msdyn_sustainabilityproductfootprint"
    names = (
        "Id SinkModifiedOn versionnumber IsDelete createdon msdyn_pcfexcludingbiogenic msdyn_name"
    )
    entity = {"name": table, "attributes": [{"name": name} for name in names.split()]}
    if listed:
        lake = f"https://lake.example:443/container/{table}"
        entity["partitions"] = [{"location": f"{lake}/{year}.csv"} for year in (2024, 2025)]
    save(tmp_path / "model.json", json.dumps({"entities": [entity, {"name": "contact"}]}))
    save(
        tmp_path / table / "2024.csv",
        "a,,10,,3/4/2024 4:34:35 PM,1.234,New\n"
        "a,,9,,3/4/2024 4:34:35 PM,9\n"
        "b,,3,False,2024-05-25T16:21:09.0000000+00:00,2\n"
        "c,,4,,2024-06-25T16:21:12Z,3\n",
    )
    save(tmp_path / table / "2025.csv", "c,,5,True\n")
    result = read(tmp_path)
    assert [list(row.values()) for row in values(result)] == [
        ["a", datetime(2024, 3, 4, 16, 34, 35, tzinfo=UTC), Decimal("1.234"), "New"],
        ["b", datetime(2024, 5, 25, 16, 21, 9, tzinfo=UTC), 2],
    ]
    assert codes(result) == ["unknown-table"]


def test_a_lookup_and_its_name_column_must_agree(tmp_path):
    text = "name,declaredunit,Unit name\nA,kg,kg\nB,u1,kg\nC,kg,tonne\n"
    result = read(save(tmp_path / "footprints.csv", text), save(tmp_path / "Unit.csv", UNITS))
    assert [(f.code, f.source[-5:]) for f in findings(result)] == [("conflicting-cells", "row 4")]


def test_a_file_that_the_manifest_does_not_list_is_noted(tmp_path):
    cdm_folder(tmp_path)
    save(tmp_path / "new.csv", FOOTPRINTS)
    assert codes(read(tmp_path)) == ["file-skipped"]
