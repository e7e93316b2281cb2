"""A folder's files: those that its manifests describe, and then the others one by one."""

from pathlib import Path, PurePosixPath

from mapping.files import codes
from mapping.files.cdm_folder.guard import MARK, steady_folder
from mapping.files.cdm_folder.manifests import ManifestReader, increments, is_manifest
from mapping.files.intake import Intake
from mapping.files.io.sources import Folder
from mapping.files.tables.names import find_tables
from mapping.files.types import FILE_TYPES, READ_BY


def is_folder(path: Path) -> bool:
    """A manifest stands for its folder."""
    is_there = path.is_file() or (path.parent / MARK).exists()
    return path.is_dir() or (is_manifest(PurePosixPath(path.name)) and is_there)


def read_disk_folder(path: Path, intake: Intake) -> bool:
    with steady_folder(path if path.is_dir() else path.parent) as found:
        folder = {inner: intake.named(source) for inner, source in found.items()}
        if path.is_dir():
            return read_folder(folder, intake)
        manifest = PurePosixPath(path.name)
        later = (each / manifest for each in increments(folder, manifest.parent))
        return _read_manifests(folder, [manifest, *(p for p in later if p in folder)], intake)


def read_folder(folder: Folder, intake: Intake) -> bool:
    found, logged = False, set[PurePosixPath]()
    for kind in (it for it in FILE_TYPES if it.log):
        roots = {path.parent.parent for path in folder if path.parent.name == kind.log}
        for root in sorted(roots):
            files = {p.relative_to(root): it for p, it in folder.items() if p.is_relative_to(root)}
            found |= kind.code.read_logged(files, intake)
            intake.taken.update(file.identity for file in files.values())
        logged |= roots
    manifests = sorted(filter(is_manifest, folder), key=lambda p: (len(p.parts), p.name))
    found |= _read_manifests(folder, manifests, intake)
    described = logged | {manifest.parent for manifest in manifests}
    for path, file in folder.items():
        if not described.isdisjoint(path.parents) or path.name == "[Content_Types].xml":
            continue
        if path.suffix.lower() in READ_BY:
            found |= intake.read(file, in_folder=True)
        else:
            message = "It is not CSV, JSON, Parquet or a workbook, and was not read."
            intake.findings.append(codes.FILE_SKIPPED.at(file.name, "", message))
    return found


def _read_manifests(folder: Folder, paths: list[PurePosixPath], intake: Intake) -> bool:
    reader = ManifestReader(folder, intake)
    sheets = (sheet for path in paths for sheet in reader.read(folder[path]))
    found = sum(intake.rows.read(sheet.source, [sheet]) for sheet in sheets) > 0
    described = {path.parent for path in (*paths, *reader.done)}
    for path, file in folder.items():
        if (
            file.identity in intake.taken
            or path in reader.done
            or path.suffix.lower() not in (".csv", ".xlsx", ".parquet")
        ):
            continue
        is_table = bool(find_tables(path.stem) or find_tables(path.parent.name))
        is_below = is_table and not described.isdisjoint(path.parents)
        if path.parent in described or is_below:
            message = "It is not among the manifest's tables that are used, and was not read."
            intake.findings.append(codes.FILE_SKIPPED.at(file.name, "", message))
    return found
