"""How a record becomes a published footprint, and the one way in which that may change."""

import uuid
from dataclasses import replace
from datetime import datetime, timedelta

from connector.store.own import OwnFootprint
from connector.sync import codes
from mapping import jsontext
from mapping.cdm import CdmWriter, read_cdm
from mapping.cdm.rows import Row
from mapping.changes import fingerprint
from mapping.findings import Finding, Severity, errors
from mapping.footprint import Footprint, Version
from mapping.pact import read_pact, write_pact
from mapping.settings import MappingSettings
from mapping.times import format_time

VERSIONS: tuple[Version, ...] = (2, 3)
_SECOND = timedelta(seconds=1)


def first_of(footprint: Footprint, now: datetime) -> Footprint:
    return (
        footprint if footprint.created else replace(footprint, created=now.replace(microsecond=0))
    )


def successor_of(previous_id: str, footprint: Footprint, now: datetime) -> Footprint:
    others = (other for other in footprint.preceding_ids or () if other != previous_id)
    return replace(
        footprint,
        id=str(uuid.uuid4()),
        preceding_ids=(previous_id, *others),
        created=now.replace(microsecond=0),
        updated=None,
        version=None if footprint.origin == "pact3" else 0,
    )


def render(
    footprint: Footprint,
    settings: MappingSettings,
    source: str,
    versions: tuple[Version, ...] = VERSIONS,
    *,
    served_already: bool = False,
) -> tuple[dict[Version, bytes], list[Finding]]:
    """What keeps it from one version is a warning, as long as the other version has it."""
    written = {version: write_pact(footprint, version, settings, source) for version in versions}
    bodies = {version: jsontext.dumps(body) for version, (body, _) in written.items() if body}
    findings: list[Finding] = []
    for version, (_, found) in written.items():
        if version in bodies:
            findings += found
        elif bodies or served_already:
            findings += [
                codes.NOT_IN_VERSION.at(
                    source, error.field, f"It is not served in v{version}. {error.message}"
                )
                for error in errors(found)
            ]
        else:
            findings += (finding for finding in found if finding.severity is Severity.ERROR)
    return bodies, list(dict.fromkeys(findings))


def deprecate(entry: OwnFootprint, now: datetime, comment: str | None) -> None:
    """The served bytes are edited, not written afresh, so that no new setting moves a figure."""
    footprint = entry.footprint
    # v2 wants `updated` strictly after `created`, and after any earlier `updated`.
    latest = max(filter(None, (footprint.created, footprint.updated)))
    updated = max(now.replace(microsecond=0), latest + _SECOND if latest.year < 9999 else latest)
    version = min((footprint.version or 0) + 1, 2**31 - 1)
    entry.footprint = replace(
        footprint, status="Deprecated", version=version, updated=updated, status_comment=comment
    )
    bodies = {}
    for major, body in entry.bodies.items():
        document = jsontext.loads(body) | {"status": "Deprecated"}
        if major == 2:
            document.pop("statusComment", None)
            document |= {"version": version, "updated": format_time(updated)}
            document |= {"statusComment": comment} if comment else {}
        bodies[major] = jsontext.dumps(document)
    entry.bodies = bodies


def says_the_same(footprint: Footprint, entry: OwnFootprint, settings: MappingSettings) -> bool:
    """Whether it is the entry as stored, or as an export of it reads back."""
    wanted = fingerprint(footprint)
    if wanted == fingerprint(entry.footprint):
        return True
    # A default that was set since then is a change, so it must not be given to both sides.
    settings, exported = settings.model_copy(update={"defaults": {}}), None
    for version, body in entry.bodies.items():
        if footprint.origin == f"pact{version}":
            exported = read_pact(body, "", settings, version).footprint
    # An export is in PACT's own units. A stored row that was in those too has nothing to lose.
    may_differ = entry.footprint.origin != "cdm" or entry.footprint.basis != 1
    if footprint.origin == "cdm" and footprint.basis == 1 and may_differ:
        exported = _through_cdm(entry.footprint, settings)
    return exported is not None and wanted == fingerprint(exported)


def _through_cdm(footprint: Footprint, settings: MappingSettings) -> Footprint | None:
    tables = {
        table: [Row(values, "", {name: name for name in values}) for values in rows]
        for table, rows in CdmWriter(settings).write(footprint).rows.items()
    }
    return next((record.footprint for record in read_cdm(tables, settings)), None)
