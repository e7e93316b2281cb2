"""Importing our own export changes nothing, in any format and however old it is."""

import json

import pytest

from connector.fixtures import FIXTURES
from connector.sync import export, import_files
from tests.command_line import run
from tests.connector.sync.own.rows import EXPORTS, active, found, outcomes, row, take
from tests.mapping.catena_x.documents import CLAIMS
from tests.network import document, numbered
from tests.samples import v2_document, v3_document


def export_all(us, folder):
    folder.mkdir()
    paths = [folder / f"{plain}-{name}" for _, name, plain in EXPORTS]
    for path, (to, _, plain) in zip(paths, EXPORTS, strict=True):
        export(us.home, to, path, plain=plain)
    return paths


def assert_nothing_changes(us, paths):
    before = us.own()
    for path in paths:
        counts = outcomes(import_files(us.home, [path], any_company=True))
        assert counts and counts.keys() <= {"unchanged", "refused"}, path
        assert us.own() == before, path


def as_row(**identity):
    def publish(us, figure, status="Active"):
        return take(
            us, row(figure, footprintstatus=status.replace("Deprecated", "Inactive"), **identity)
        )

    return publish


def as_document(make, *names):
    def publish(us, figure, status="Active"):
        return us.publish(document(1, make, status=status, pcf=dict.fromkeys(names, figure)))

    return publish


SOURCES = {
    "key": as_row(key=numbered(1)),
    "name": as_row(),
    "litres": as_row(origin="SAP-1", declaredunit="litre", pact_productmassperdeclaredunit="1.1"),
    "v2": as_document(v2_document, "pCfExcludingBiogenic"),
    "v3": as_document(v3_document, "pcfExcludingBiogenicUptake"),
}


@pytest.mark.parametrize("publish", SOURCES.values(), ids=SOURCES)
def test_no_export_of_any_moment_changes_anything(us, tmp_path, publish):
    paths = []
    for step, state in enumerate([("2",), ("2.1",), ("2.2",), ("2.2", "Deprecated"), ("2",)]):
        assert outcomes(publish(us, *state)).keys() <= {"new", "changed", "deprecated"}
        if step != 1:
            paths += export_all(us, tmp_path / str(step))
        if step >= 2:
            assert_nothing_changes(us, paths)
    assert outcomes(publish(us, "2")) == {"unchanged": 1}
    assert [each.status for each in us.own()] == ["Deprecated"] * 3 + ["Active"]


def test_no_export_of_the_demo_changes_anything_under_a_default_set_since(us, tmp_path):
    import_files(us.home, [FIXTURES / "demo"], any_company=True)
    paths = export_all(us, tmp_path / "out")
    assert_nothing_changes(us, paths)
    assert_nothing_changes(us.start('[mapping.defaults]\ncomment = "Ours"'), paths)


@pytest.mark.parametrize("to", ["pact2", "pact3", "cdm"])
def test_a_translation_of_the_corrected_row_changes_nothing(us, tmp_path, to):
    for figure in ("2", "2.1"):
        take(us, row(figure, key=numbered(1), declaredunit="t"))
    table = us.network.folder / "ProductFootprint.csv"
    run("--home", us.home.path, "convert", table, "--to", to, "-o", tmp_path / "t.json")
    assert outcomes(import_files(us.home, [tmp_path / "t.json"])) == {"unchanged": 1}


def test_an_old_export_is_passed_over_with_a_warning(us, tmp_path):
    take(us, row("2"))
    export(us.home, "pact3", tmp_path / "old.json")
    take(us, row("3"))
    (warning,) = found(import_files(us.home, [tmp_path / "old.json"]), "old-copy")
    assert us.own()[0].id in warning and active(us) == [3]


@pytest.mark.parametrize("plain", [False, True])
def test_an_export_that_was_edited_corrects_the_row_and_leaves_it_its_name(us, tmp_path, plain):
    take(us, row("2", key=numbered(1))), take(us, row("2.1", key=numbered(1)))
    export(us.home, "cdm", path := tmp_path / "ours.json", plain=plain)
    path.write_text(path.read_text().replace(": 2.1,", ": 2.4,").replace(":2.1,", ":2.4,"))
    assert outcomes(import_files(us.home, [path])) == {"unchanged": 1, "changed": 1}
    assert active(us) == [2.4]
    take(us, row("2.5"))
    assert active(us) == [2.5]


def test_a_superseded_row_of_an_export_withdraws_nothing_though_it_is_refused(us, tmp_path):
    take(us, row("2")), take(us, row("3"))
    export(us.home, "cdm", path := tmp_path / "ours.json")
    tables = json.loads(path.read_text())
    del tables["ProductFootprint"][0]["referenceperiodstart"]
    path.write_text(json.dumps(tables))
    assert outcomes(import_files(us.home, [path])) == {"refused": 1, "unchanged": 1}
    assert active(us) == [3]


@pytest.mark.parametrize("source", ["key", "v2", "v3"])
def test_a_catena_x_export_changes_nothing(us, source, tmp_path):
    claims = (f"{name} = {json.dumps(value)}" for name, value in CLAIMS.items())
    us.start("\n".join(("[mapping.catena_x]", *claims)))
    paths = [tmp_path / f"{figure}.json" for figure in "23"]
    for path in paths:
        SOURCES[source](us, path.stem)
        assert not export(us.home, "catena-x", path).refused
    assert_nothing_changes(us, paths)
