import shutil
import threading
from pathlib import Path

import pytest

from mapping.errors import InputError
from mapping.files import inputs, write_tables
from mapping.files.cdm_folder.guard import MARK, changing_folder
from mapping.files.cdm_folder.writer import MANIFEST
from tests.table_files import read, values


def write(folder, run):
    write_tables({"Unit": [{"name": run}], "Account": [{"name": run}]}, folder)


def names(folder):
    result = read(folder)
    return [values(result, table)[0]["name"] for table in ("Unit", "Account")]


@pytest.mark.parametrize("named", ["", "out", f"out/{MANIFEST}", "out/Unit.csv", "copy.zip"])
def test_a_half_replaced_folder_is_refused_until_it_is_written_again(tmp_path, monkeypatch, named):
    folder, replace = tmp_path / "out", Path.replace
    write(folder, "old")

    def unless_open_in_excel(draft, path):
        if path.name == "Unit.csv" and draft != path:  # It was opened after the first look.
            raise PermissionError(13, "Permission denied")
        return replace(draft, path)

    with monkeypatch.context() as patch, pytest.raises(InputError, match="open in Excel"):
        patch.setattr(Path, "replace", unless_open_in_excel)
        patch.setattr("mapping.files.io.atomic._WAITS", ())
        write(folder, "new")
    shutil.make_archive(tmp_path / "copy", "zip", folder)
    with pytest.raises(InputError, match="may be of two different runs"):
        read(tmp_path / named)
    write(folder, "newer")
    assert names(folder) == ["newer", "newer"]


@pytest.mark.parametrize("renames", range(6))
def test_another_program_finds_a_manifest_only_beside_one_runs_tables(
    tmp_path, monkeypatch, renames
):
    write_tables({name: [{"name": "old"}] for name in ("Unit", "CountryRegion")}, tmp_path)
    replace, left = Path.replace, iter(range(renames))

    def until_interrupted(draft, path):
        if draft != path and next(left, None) is None:
            raise KeyboardInterrupt
        return replace(draft, path)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", until_interrupted)
        write(tmp_path, "new")
    runs = {path.read_text().split()[-1] for path in tmp_path.glob("*.csv")}
    assert runs == {"old"} or not (tmp_path / MANIFEST).exists()
    write(tmp_path, "newer")
    assert sorted(path.name for path in tmp_path.glob("*.csv")) == ["Account.csv", "Unit.csv"]


@pytest.mark.parametrize("named", [[""], ["Unit.csv", "Account.csv"]])
def test_a_folder_that_is_replaced_between_two_of_its_tables_is_refused(
    tmp_path, monkeypatch, named
):
    write(tmp_path, "old")
    read_sheets = inputs.RowReader.read

    def then_replace(*arguments):
        found = read_sheets(*arguments)
        write(tmp_path, "new")
        return found

    monkeypatch.setattr(inputs.RowReader, "read", then_replace)
    with pytest.raises(InputError, match="replaced while it was being read"):
        read(*(tmp_path / name for name in named))


def test_a_writer_replaces_nothing_while_another_has_the_folder(tmp_path, monkeypatch):
    write(tmp_path, "old")
    monkeypatch.setattr("mapping.files.cdm_folder.guard._WAIT", 0)
    with changing_folder(tmp_path) as manifest:
        with pytest.raises(InputError, match="another run"):
            write(tmp_path, "new")
        (tmp_path / MANIFEST).write_bytes(manifest)
    assert names(tmp_path) == ["old", "old"]
    assert not list(tmp_path.glob("*.tmp"))


def test_overlapping_writers_leave_the_files_of_one_of_them(tmp_path):
    writers = [threading.Thread(target=write, args=(tmp_path, f"run {n}")) for n in range(6)]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join()
    assert len(set(names(tmp_path))) == 1
    assert not (tmp_path / MARK).exists()
