"""The neutral model as a PACT document that the official schema accepts."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from mapping.codes import EXEMPTION_HIGH, FILLED, LEFT_OUT
from mapping.decimals import MAX_DIGITS, plain, within_limits
from mapping.findings import Finding, Findings, errors
from mapping.footprint import FIELDS, SPELLINGS, Footprint, JsonObject, Kind, Version
from mapping.formats import FORMATS
from mapping.methodology import figures
from mapping.methodology.category import carry_category
from mapping.methodology.checks import Scope
from mapping.methodology.translation import Translation
from mapping.pact import lists, ratings, structures
from mapping.pact.properties import SHAPES
from mapping.settings import MappingSettings
from mapping.times import format_time
from mapping.values import places, scalars
from mapping.values.fields import is_quoted
from mapping.values.scalars import Reader, shown_json
from mapping.vocabulary import BIOGENIC_METHODOLOGIES, ORIGINS, SPEC_VERSIONS, UNITS_V2


@dataclass(frozen=True, slots=True)
class _Slot:
    """Where one field goes in one version."""

    field: str
    kind: Kind
    parent: str
    name: str
    quoted: bool
    """A decimal that is written as a string."""
    required: bool
    read: Reader


def _slots(version: Version) -> list[_Slot]:
    slots = []
    for field in FIELDS:
        if path := field.path(version):
            parent, _, name = path.rpartition(".")
            known = SHAPES[version][parent].properties[name]
            quoted = is_quoted(field, version)
            required = known.required and parent != "pcf.dqi"
            slots.append(_Slot(field.name, field.kind, parent, name, quoted, required, known.read))
    return slots


_SLOTS = {2: _slots(2), 3: _slots(3)}
_CHECKED_ELSEWHERE = frozenset((Kind.TIME, Kind.BOOLEAN, Kind.RATING))


def write_pact(
    footprint: Footprint,
    version: Version,
    settings: MappingSettings,
    source: str = "",
    *,
    methodology: Scope | None = None,
) -> tuple[JsonObject | None, list[Finding]]:
    """The document, ready for `jsontext.dumps`, and what was derived, rounded or left out.

    If the version cannot express the footprint there is no document, and an error says why.
    `methodology` adds the warnings of the methodology's checks on the document.
    """
    draft = Translation(footprint, FORMATS[ORIGINS[version]], source, settings.prefix)
    _prepare(draft, settings)
    lists.refuse_custom_factors(draft)
    older = lists.older_v2_properties(draft) if version == 2 else {}
    objects = _properties(draft)
    if draft.refused:
        return None, errors(draft.findings)
    objects["pcf"] |= older
    draft.leave_out_homeless()
    _carry_unknown(draft, objects)
    document = objects[""]
    if objects["pcf.dqi"]:
        objects["pcf"]["dqi"] = objects["pcf.dqi"]
    document["pcf"] = objects["pcf"]
    if methodology:
        draft.findings += draft.check(methodology)
    return document, draft.findings


def check_as_pact(
    footprint: Footprint, version: Version, settings: MappingSettings, source: str
) -> list[Finding]:
    """The methodology's checks on a footprint whose document in this version exists already."""
    draft = Translation(footprint, FORMATS[ORIGINS[version]], source, settings.prefix)
    _prepare(draft, settings)
    draft.findings.clear()
    return draft.check("all")


def _prepare(draft: Translation, settings: MappingSettings) -> None:
    footprint, version = draft.footprint, draft.version
    if not (draft.native and footprint.spec_version):
        draft.changes["spec_version"] = SPEC_VERSIONS[version]
    if footprint.created is None:
        draft.changes["created"] = datetime.now(UTC).replace(microsecond=0)
        draft.report(FILLED, "created", "it has no value, so the time of writing is used.")
    if footprint.version is None and version == 2:
        draft.changes["version"] = 0
        draft.report(FILLED, "version", "v2 requires it, so the first version, 0, is written.")
    elif footprint.version == 0 and version == 3:
        draft.changes["version"] = None
    for wider in [name for name in places.PROPERTIES if getattr(footprint, name)][1:]:
        draft.leave_out(wider, "PACT allows only the most specific place")
    if (
        not draft.native
        and footprint.packaging_included is False
        and footprint.packaging_emissions is not None
    ):
        draft.leave_out("packaging_emissions", "PACT forbids it when packaging is not included")
    if version == 2:
        _fit_v2(draft)
    else:
        if footprint.no_standards and not footprint.standards:
            draft.changes["standards"] = footprint.no_standards
        figures.derive_mass(draft)
        figures.derive_total(draft)
    figures.rebase(draft)
    ratings.carry_ratings(draft, settings)
    figures.warn_of_definitions(draft)
    carry_category(draft)


def _fit_v2(draft: Translation) -> None:
    """Where v2 allows less than v3 and CDM do. Nothing is clamped."""
    footprint = draft.footprint
    if footprint.declared_unit not in UNITS_V2:
        draft.refuse(
            "declared_unit", f"it has no unit {shown_json(footprint.declared_unit)}. Use v3."
        )
    if footprint.pcf_excluding_biogenic < 0:
        total = plain(footprint.pcf_excluding_biogenic)
        draft.refuse(
            "pcf_excluding_biogenic",
            f"this total is {total}, and v2 allows none below zero. Use v3.",
        )
    if footprint.biogenic_methodology not in (None, *BIOGENIC_METHODOLOGIES):
        draft.leave_out("biogenic_methodology", "v2's list lacks it")
    if footprint.follows == 3 and (exempted := footprint.exempted_percent or 0) > 5:
        draft.report(
            EXEMPTION_HIGH,
            "exempted_percent",
            f"{shown_json(exempted)} is written as it is, though v2's text allows only 5.",
        )


def _properties(draft: Translation) -> dict[str, JsonObject]:
    objects: dict[str, JsonObject] = {"": {}, "pcf": {}, "pcf.dqi": {}}
    footprint, changes = draft.footprint, draft.changes
    # A PACT reader has checked each value against PACT's rules. Other formats' rules are wider.
    unchecked = footprint.origin not in ORIGINS.values()
    for slot in _SLOTS[draft.version]:
        field = slot.field
        value = changes[field] if field in changes else getattr(footprint, field)
        if value is not None:
            value = _as_json(draft, slot, value)
        if value is None:
            if slot.required and field not in draft.refused:
                value = _stand_in(draft, slot)
        elif unchecked and slot.kind not in _CHECKED_ELSEWHERE:
            value = _checked(draft, slot, value)
        if value is not None:
            objects[slot.parent][slot.name] = value
    return objects


def _as_json(draft: Translation, slot: _Slot, value: Any) -> Any:
    if type(value) is str:
        return value if value or slot.read is scalars.text else None
    if type(value) is Decimal:
        text = plain(value)
        if len(text) > MAX_DIGITS and not within_limits(Decimal(text)):
            draft.refuse(
                slot.field, f"{shown_json(text)} has too many digits. Round the source's figures."
            )
            return None
        return text if slot.quoted else value
    if slot.kind is Kind.TIME:
        return format_time(value)
    if slot.kind is Kind.STRUCTURE:
        return _structure(draft, slot.field, value)
    return list(value) or None if isinstance(value, tuple | list) else value


def _structure(draft: Translation, field: str, value: Any) -> Any:
    def lose(what: str) -> None:
        draft.report(LEFT_OUT, field, f"{what} is left out: v{draft.version} has no place for it.")

    if field == "rules":
        return structures.write_rules(value, None if draft.native else lose) or None
    if field == "factor_sources":
        return structures.write_factor_sources(value, None if draft.native else lose) or None
    if field != "audit":
        return list(value) or None
    audit = structures.write_audit(value, draft.version, lose, draft.native)
    if audit and draft.version == 2 and "providerName" not in audit:
        audit["providerName"] = ""
        draft.report(FILLED, field, 'v2 requires a providerName, so "" is written.')
    return audit


def _checked(draft: Translation, slot: _Slot, value: Any) -> Any:
    """The value as the version's reader takes it. One that it would refuse is never clamped."""
    found = Findings()
    read = slot.read(value, slot.name, found)
    if not found:
        return value
    if not (faults := errors(found)):
        for repair in found:
            draft.findings.append(replace(repair, source=draft.findings.source))
        return _as_json(draft, slot, read) if read is not None else None
    draft.changes[slot.field] = None
    if slot.required or slot.field == "pcf_including_biogenic":
        draft.refuse(slot.field, faults[0].message)
    else:
        draft.report(
            LEFT_OUT, slot.field, f"it is left out of v{draft.version}: {faults[0].message}"
        )
    return None


def _stand_in(draft: Translation, slot: _Slot) -> str | None:
    if slot.read is scalars.text:
        draft.report(FILLED, slot.field, f'v{draft.version} requires it, so "" is written.')
        return ""
    where = "the source"
    if draft.footprint.origin == "cdm" and "." in SPELLINGS["cdm"][slot.field]:
        where = f"that table, in a column {draft.extra_column(slot.name)} of the row,"
    draft.refuse(
        slot.field,
        f"it requires {slot.name}, which has no value. State it in {where} or under "
        "[mapping.defaults].",
    )
    return None


def _carry_unknown(draft: Translation, objects: dict[str, JsonObject]) -> None:
    """In another version, an unknown figure would silently stand on another basis."""
    for parent, unknown in (draft.footprint.unknown or {}).items():
        if draft.native and objects[parent]:
            objects[parent] |= unknown
            continue
        for name, value in unknown.items():
            draft.findings.add(
                LEFT_OUT,
                f"{parent}.{name[:80]}" if parent else name[:80],
                f"{shown_json(value)} is left out: v{draft.version} has no place for this unknown "
                "property.",
            )
