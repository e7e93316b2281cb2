"""Reads the two kinds of CDM folder: `*.manifest.cdm.json`, and Synapse Link's `model.json`."""

import posixpath
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

from mapping import jsontext
from mapping.errors import InputError
from mapping.files import codes
from mapping.files.csv.reader import read_delimited
from mapping.files.intake import Intake
from mapping.files.io import limits
from mapping.files.io.limits import check_limit
from mapping.files.io.sources import Folder, Source
from mapping.files.io.text import choose_encoding, decode_text, decoded_chunks
from mapping.files.tables.names import find_tables, simplified
from mapping.files.tables.row_states import Role, role_of
from mapping.files.tables.sheet import Sheet

MANIFEST_ENDING = ".manifest.cdm.json"
CSV_TRAIT = "is.partition.format.CSV"
_INCREMENT = re.compile(r"\d{4}-\d\d-\d\dT[\d.:_-]+Z?")

Json = dict[str, Any]


def is_manifest(path: PurePosixPath) -> bool:
    return path.name.lower() == "model.json" or path.name.lower().endswith(MANIFEST_ENDING)


def increments(folder: Folder, lake: PurePosixPath) -> list[PurePosixPath]:
    """A lake's folders of changes, which are named for their time."""
    depth = len(lake.parts)
    names = {p.parts[depth] for p in folder if len(p.parts) > depth + 1 and p.is_relative_to(lake)}
    return [lake / name for name in sorted(names) if _INCREMENT.fullmatch(name)]


@dataclass
class ManifestReader:
    folder: Folder
    intake: Intake
    done: set[PurePosixPath] = field(default_factory=set)
    """A folder may describe the same files in several manifests."""

    def read(self, manifest: Source) -> Iterator[Sheet]:
        document = self._json(manifest)
        is_model = manifest.path.name.lower() == "model.json"
        try:
            for entity in document.get("entities", []):
                name = entity["name" if is_model else "entityName"]
                if not find_tables(name):
                    yield Sheet(source=manifest.name, declared=name)
                elif is_model:
                    yield self._model_entity(manifest, entity)
                else:
                    yield from self._manifest_entity(manifest, entity)
            for inner in document.get("subManifests", []):
                file = self._locate(manifest, inner["definition"])
                if file.path not in self.done:
                    self.done.add(file.path)
                    yield from self.read(file)
        except (KeyError, TypeError, AttributeError, ValueError) as error:
            lacks = f": an entry lacks {error}" if isinstance(error, KeyError) else ""
            raise InputError(
                f"{manifest.name}: it is not laid out as CDM demands{lacks}."
            ) from None

    def _manifest_entity(self, manifest: Source, entity: Json) -> Iterator[Sheet]:
        partitions = [
            (self._locate(manifest, partition["location"]), partition)
            for partition in entity.get("dataPartitions", [])
        ]
        for pattern in entity.get("dataPartitionPatterns", []):
            root = self._within(manifest, pattern.get("rootLocation", ""))
            # A regular expression from outside could run for ever, so only its ending counts.
            every = "*.parquet" if "parquet" in str(pattern).lower() else "*.csv"
            glob = pattern.get("globPattern", every).lstrip("/")
            partitions += ((file, pattern) for file in self._under(root, glob))
        definition, _, name = entity["entityPath"].rpartition("/")
        if ":" not in definition:
            self._within(manifest, definition)
        for file, partition in partitions:
            stated = _csv_arguments(partition)
            has_header = str(stated.get("columnHeaders")).lower() == "true"
            has_header |= _names_its_columns(file)
            headers = [] if has_header else self._attributes(manifest, definition, name)
            sheet = Sheet(source=file.name, declared=entity["entityName"], headers=headers)
            yield from self._partition(file, sheet, stated.get("delimiter"), stated.get("encoding"))
        if not partitions:
            yield Sheet(source=manifest.name, declared=entity["entityName"])

    def _attributes(self, manifest: Source, definition: str, name: str) -> list[str]:
        file = self._locate(manifest, definition)
        for entity in self._json(file).get("definitions", []):
            if entity.get("entityName") == name and entity.get("hasAttributes"):
                return list(_attribute_names(entity["hasAttributes"]))
        raise InputError(f"{file.name}: it does not list the attributes of {name}.")

    def _model_entity(self, manifest: Source, entity: Json) -> Sheet:
        name = entity["name"]
        headers = [str(attribute["name"]) for attribute in entity["attributes"]]
        partitions = [
            (self._locate(manifest, p["location"]), p.get("fileFormatSettings") or {})
            for p in entity.get("partitions", [])
            if p.get("location")
        ]
        # A lake writes a file before it lists it, and that file may hold a deletion.
        if not partitions or Role.DELETION in map(role_of, headers):
            stated = partitions[0][1] if partitions else {}
            listed = {file.path for file, _ in partitions}
            for root in (self._within(manifest, name), *self._undescribed(manifest, name)):
                partitions += ((file, stated) for file in self._under(root, "*.csv", listed))
        whole = Sheet(source=f"{manifest.name} {name}", declared=name, headers=headers)
        whole.verbatim, whole.decimal_mark, whole.date_order = True, "point", "mdy"
        for file, stated in partitions:
            own = [] if stated.get("columnHeaders") else list(headers)
            sheet = Sheet(source=file.name, declared=name, headers=own)
            for part in self._partition(file, sheet, stated.get("delimiter", ","), None):
                whole.headers = list(dict.fromkeys((*whole.headers, *part.headers)))
                for line in part.lines:
                    whole.lines.append(line)
        return whole

    def _undescribed(self, manifest: Source, table: str) -> list[PurePosixPath]:
        """The table's folder in each increment that has no `model.json` of its own yet."""
        lake = manifest.path.parent
        if _INCREMENT.fullmatch(lake.name):
            return []
        folders = increments(self.folder, lake)
        return [each / table for each in folders if each / "model.json" not in self.folder]

    def _partition(
        self, file: Source, sheet: Sheet, delimiter: str | None, encoding: str | None
    ) -> list[Sheet]:
        if file.path in self.done:
            return []
        self.done.add(file.path)
        if file.identity in self.intake.taken:
            return [Sheet(source=file.name, declared=sheet.declared)]
        if _names_its_columns(file):
            self.intake.read(file, in_folder=True, table=sheet.declared)
            return [Sheet(source=file.name, declared=sheet.declared)]
        self.intake.taken.add(file.identity)
        # A partition with a header may since have been through Excel, with another separator.
        # Its encoding may have changed too, and UTF-8 is recognised without being stated.
        if not sheet.headers and simplified(encoding or "") == "utf8":
            encoding = None
        if not sheet.headers and delimiter in (",", ";", "\t"):
            delimiter = None
        delimiter = delimiter or ("," if sheet.headers else None)
        with file.open() as stream:
            encoding = choose_encoding(
                stream, file.name, self.intake.encoding or encoding, self.intake.findings
            )
            chunks = decoded_chunks(stream, file.name, encoding)
            read_delimited(chunks, sheet, self.intake.knows, self.intake.findings, delimiter)
        if sheet.usual_point:
            sheet.decimal_mark = "point"
        return [sheet]

    def _json(self, file: Source) -> Json:
        with file.open() as stream:
            data = stream.read(10 * limits.MAX_RECORD + 1)
        check_limit(file.name, len(data), 10 * limits.MAX_RECORD, "bytes")
        try:
            document = jsontext.loads(decode_text(data, file.name)[0])
        except jsontext.JsonError as error:
            raise InputError(f"{file.name}: it is not valid JSON: {error}.") from None
        if not isinstance(document, dict):
            raise InputError(f"{file.name}: it is not a JSON object.")
        return document

    def _within(self, manifest: Source, location: str) -> PurePosixPath:
        relative = posixpath.normpath(location.replace("\\", "/").removeprefix("local:"))
        # CDM starts a path from the root of the folder with a slash, so `/etc` stays inside it.
        path = PurePosixPath(relative.lstrip("/"))
        if ".." in path.parts or ":" in relative:
            raise _outside(manifest, location)
        return manifest.path.parent / path

    def _locate(self, manifest: Source, location: str) -> Source:
        if re.match(r"(?:https?|abfss?|wasbs?|adls):/", location):
            # The folder was downloaded from there, so the end of the address is a path in it.
            parts = unquote(urlsplit(location).path).partition("@snapshot=")[0].split("/")
            if ".." in parts:
                raise _outside(manifest, location)
            paths = [manifest.path.parent.joinpath(*parts[n:]) for n in range(len(parts))]
        else:
            paths = [self._within(manifest, location), self._within(manifest, unquote(location))]
        for path in paths:
            if path in self.folder:
                return self.folder[path]
        raise InputError(
            f'{manifest.name}: it lists "{location}", which is missing or outside its folder. '
            "Copy the whole folder."
        )

    def _under(
        self, root: PurePosixPath, glob: str, listed: Container[PurePosixPath] = ()
    ) -> Iterator[Source]:
        for path, file in self.folder.items():
            if path in listed or not path.is_relative_to(root):
                continue
            inner = str(path.relative_to(root)).lower()
            if inner.startswith("snapshot/"):
                message = "It is a snapshot of rows that are read from beside it."
                self.intake.findings.append(codes.FILE_SKIPPED.at(file.name, "", message))
            elif fnmatchcase(inner, glob.lower().replace("**/", "*")):
                yield file


def _names_its_columns(file: Source) -> bool:
    return file.path.suffix.lower() == ".parquet"


def _outside(manifest: Source, location: str) -> InputError:
    return InputError(
        f'{manifest.name}: "{location}" points outside its folder, so nothing was read. '
        "Put the file in the folder, and list it by its path from there."
    )


def _csv_arguments(partition: Json) -> Json:
    for trait in partition.get("exhibitsTraits", []):
        if isinstance(trait, dict) and trait.get("traitReference") == CSV_TRAIT:
            return {item["name"]: item.get("value") for item in trait.get("arguments", [])}
    return {}


def _attribute_names(attributes: list[Json]) -> Iterator[str]:
    for attribute in attributes:
        if group := attribute.get("attributeGroupReference"):
            yield from _attribute_names(group["members"])
        else:
            yield str(attribute["name"])
