"""A Delta table's rows. Only its log says which files count, and which of their rows."""

import json
import re
import shutil
from collections.abc import Iterator
from itertools import chain, repeat
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable
from deltalake.exceptions import DeltaError

from mapping.errors import InputError
from mapping.files.intake import Intake
from mapping.files.io import limits
from mapping.files.io.limits import check_limit
from mapping.files.io.sources import Folder
from mapping.files.json.webapi import add_row, json_sheet
from mapping.files.parquet.reader import LOG, as_cell, rows_of
from mapping.files.tables.sheet import Sheet

_PHYSICAL = "delta.columnMapping.physicalName"
_UNDERSTOOD = {
    *("columnMapping", "deletionVectors", "timestampNtz", "typeWidening", "v2Checkpoint"),
    *("vacuumProtocolCheck", "typeWidening-preview", "variantType", "variantType-preview"),
}
_OUTSIDE = re.compile(r"^[/\\]|:|(?:^|[/\\])\.\.(?:[/\\]|$)")


def read_table(files: Folder, intake: Intake) -> Sheet | None:
    """None if it has been read already, by another path."""
    path, first = next(item for item in files.items() if item[0].parts[0] == LOG)
    if first.identity in intake.taken:
        return None
    name = first.name[: -len(str(path)) - 1] or "."
    # The library sees only a copy of the log, so it reads a zip too, and follows no link.
    with TemporaryDirectory() as scratch:
        try:
            _copy_log(files, Path(scratch), name)
            return _sheet(DeltaTable(scratch), files, name)
        except (DeltaError, pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
            if isinstance(error, InputError):
                raise
            cause = str(error).replace(scratch, name).strip().partition("\n")[0][:200].rstrip(".")
            raise InputError(
                f"{name}: its Delta log cannot be read: {cause}. Copy the whole folder."
            ) from None


def _copy_log(files: Folder, scratch: Path, name: str) -> None:
    for path, file in files.items():
        if path.parts[0] != LOG and not path.match("deletion_vector_*.bin"):
            continue
        _inside(str(path), name)
        (scratch / path).parent.mkdir(parents=True, exist_ok=True)
        with file.open() as stream, (scratch / path).open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        for action in _actions(scratch / path):
            # These two the library would follow by itself.
            _inside((action.get("sidecar") or {}).get("path") or "", name)
            vector = (action.get("add") or {}).get("deletionVector") or {}
            if (kind := vector.get("storageType")) in ("p", "u"):
                # A relative one ends in 20 characters of a UUID in base 85.
                _inside(vector["pathOrInlineDv"][: -20 if kind == "u" else None], name)


def _actions(path: Path) -> Iterator[dict[str, Any]]:
    if path.suffix == ".json":
        with path.open("rb") as lines:
            yield from (dict(json.loads(line)) for line in lines if line.strip())
    elif path.suffix == ".parquet":
        with pq.ParquetFile(path) as file:
            for batch in file.iter_batches(1000, columns=["sidecar.path", "add.deletionVector"]):
                yield from batch.to_pylist()


def _inside(location: str, name: str) -> PurePosixPath:
    if _OUTSIDE.search(unquote(location)):
        raise InputError(
            f'{name}: its log names "{location[:200]}", which is outside its folder, so '
            "nothing was read. A shallow clone does that. Make a full copy of the table."
        )
    return PurePosixPath(unquote(location))


def _sheet(table: DeltaTable, files: Folder, name: str) -> Sheet:
    if unknown := set(table.protocol().reader_features or ()) - _UNDERSTOOD:
        raise InputError(f"{name}: it uses Delta's {min(unknown)}, which cannot be read here.")
    about, fields = table.metadata(), json.loads(table.schema().to_json())["fields"]
    check_limit(name, len(fields), limits.MAX_COLUMNS, "columns")
    is_mapped = about.configuration.get("delta.columnMapping.mode", "none") != "none"
    renamed = {
        (it["metadata"][_PHYSICAL] if is_mapped else it["name"]): it["name"] for it in fields
    }
    folder = Path(name).resolve()
    sheet = json_sheet(name, (folder.name, folder.stem, about.name or ""), None)
    sheet.headers = list(renamed.values())
    added = pa.table(table.get_add_actions())
    listed = added.select([n for n in ("path", "partition") if n in added.schema.names]).to_pylist()
    paths = [_inside(entry["path"], name) for entry in listed]
    kept = _kept_rows(table)
    for path, entry in sorted(zip(paths, listed, strict=True), key=lambda pair: pair[0]):
        if path not in files:
            raise InputError(
                f"{name}: its log names {path}, which is missing. Copy the whole folder."
            )
        stated = {
            renamed.get(n, n): as_cell(it) for n, it in (entry.get("partition") or {}).items()
        }
        keeps = chain(kept[path.name].to_pylist() if path.name in kept else (), repeat(True))
        with files[path].open() as stream:
            rows = rows_of(stream, files[path].name, sheet, renamed)
            for row in (row for row, keep in zip(rows, keeps, strict=False) if keep):
                add_row(sheet, f"{name} row {len(sheet.lines) + 1}", row | stated)
                check_limit(name, len(sheet.lines), limits.MAX_ROWS, "rows")
    return sheet


def _kept_rows(table: DeltaTable) -> dict[str, Any]:
    """Spark marks deleted rows in place of rewriting their file. By the name of each such file."""
    if "deletionVectors" not in (table.protocol().reader_features or ()):
        return {}
    vectors = pa.table(table.deletion_vectors())
    names = (PurePosixPath(unquote(uri)).name for uri in vectors["filepath"].to_pylist())
    return {
        name: mask.values for name, mask in zip(names, vectors["selection_vector"], strict=True)
    }
