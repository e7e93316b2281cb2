"""The neutral model as a Catena-X 9 document that the official schema accepts."""

from collections.abc import Iterable
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from mapping import codes as common
from mapping import jsontext
from mapping.catena_x import codes
from mapping.catena_x.layout import ATTESTATIONS, BPN, STANDARDS, grouped
from mapping.catena_x.values import NO_OPERATOR
from mapping.decimals import plain
from mapping.findings import errors
from mapping.footprint import FIELDS, JsonObject, Kind
from mapping.formats import Format
from mapping.methodology import figures
from mapping.methodology.category import carry_category
from mapping.methodology.translation import Translation
from mapping.output import Outgoing, Translated, Writer
from mapping.places import continent_of
from mapping.settings import MappingSettings
from mapping.structures import factor_source
from mapping.times import format_time
from mapping.values.scalars import shown_json

_FIELDS = {it.cx9: it for it in FIELDS if it.cx9}
_FRAME = {
    "specVersion": "urn:io.catenax.pcf:datamodel:version:9.0.0",
    "version": 0,
    "partialFullPcf": "Cradle-to-gate",
    "retroOrProspectivePcfType": "Retrospective PCF",
}
_REPORTS = ("AR4", "AR5", "AR6")
_MOST_EXEMPTED = 10
_FLAGS = {
    "ccs_included": ("ccs_capture", "technological_removals"),
    "packaging_included": ("packaging_emissions",),
}
"""Catena-X requires each flag. These figures show that it is true."""


class CatenaXWriter(Writer):
    @staticmethod
    def draft(target: Format, settings: MappingSettings, plain: bool, item: Outgoing) -> Translated:
        draft = Translation(item.footprint, target, item.source, settings.prefix)
        _restate(draft, settings)
        _fill(draft)
        properties = _properties(draft) | _carried(draft)
        settings = settings.for_suppliers() if item.partner else settings
        _add_claims(draft, properties, settings, item.partner)
        if faults := errors(draft.findings):
            return None, faults
        document = grouped(properties)
        if ATTESTATIONS in properties:
            document[ATTESTATIONS] = properties.pop(ATTESTATIONS)
        for name, value in properties.items():
            _lose(draft, name, value)
        return jsontext.dumps(document), draft.findings + draft.check("all")

    def save(self, pieces: Iterable[bytes]) -> None:
        with self.output.open() as stream:
            if self.output.ending == ".json":
                jsontext.write_array(stream, pieces)
                stream.write(b"\n")
            else:
                jsontext.write_lines(stream, pieces)


def _restate(draft: Translation, settings: MappingSettings) -> None:
    """Version 9 has PACT v3's basis, scale and definitions, within narrower limits."""
    footprint = draft.footprint
    if footprint.pcf_excluding_biogenic < 0:
        total = plain(footprint.pcf_excluding_biogenic)
        draft.refuse(
            "pcf_excluding_biogenic", f"this total is {total}, and it allows none below 0."
        )
    if footprint.declared_unit == "megabit second":
        draft.refuse("declared_unit", 'it has no unit "megabit second".')
    if footprint.exempted_percent is None or footprint.exempted_percent > _MOST_EXEMPTED:
        draft.refuse("exempted_percent", f"it requires a percentage from 0 to {_MOST_EXEMPTED}.")
    if footprint.packaging_included is False and footprint.packaging_emissions is not None:
        draft.leave_out("packaging_emissions", "packaging is not included")
    if footprint.audit and not draft.native:
        draft.leave_out("audit", "an attestation needs an id, which only Catena-X has")
    figures.derive_mass(draft)
    figures.derive_total(draft)
    figures.rebase(draft)
    figures.warn_of_definitions(draft)
    carry_category(draft)
    for field in _FIELDS.values():
        if field.kind is Kind.RATING:
            figures.cross_rating(draft, field.name, settings)
        value = draft.value(field.name)
        if isinstance(value, Decimal) and (fault := field.range_fault(value, 3)):
            draft.leave_out(field.name, f"it must be {fault}")
    draft.changes |= {"spec_version": None, "audit": None}
    if not footprint.version:
        draft.changes["version"] = None
    draft.leave_out_homeless()


def _fill(draft: Translation) -> None:
    """What Catena-X requires, or would take to mean something else if it were absent."""
    footprint = draft.footprint
    start, end = footprint.validity
    now = datetime.now(UTC).replace(microsecond=0)
    for name, moment in {"created": now, "validity_start": start, "validity_end": end}.items():
        if draft.value(name) is None:
            draft.changes[name] = moment
            draft.report(
                common.FILLED, name, f"it has no value, so {format_time(moment)} is written."
            )
    for flag, showing in _FLAGS.items():
        if draft.value(flag) is None:
            draft.changes[flag] = value = any(getattr(footprint, name) for name in showing)
            message = (
                f"Catena-X requires it. {shown_json(value)} is written, since "
                f"{'a' if value else 'no'} figure for it is stated. State it to be sure."
            )
            draft.report(codes.INTERPRETED, flag, message)


def _properties(draft: Translation) -> JsonObject:
    footprint = draft.footprint
    values = {name: draft.value(field.name) for name, field in _FIELDS.items()}
    country = footprint.country or (footprint.subdivision or "")[:2] or None
    values |= {
        "precedingPfIds": [{"id": key} for key in footprint.preceding_ids or ()] or None,
        "companyIds": [
            f"urn:{bpn[1]}" if (bpn := BPN.fullmatch(each)) else each
            for each in footprint.company_ids
        ],
        "geographyCountry": country,
        "geographyRegionOrSubregion": footprint.region or continent_of(country or "") or "Global",
        "ipccCharacterizationFactors": _report(draft),
        "crossSectoralStandards": _standards(draft),
        "productOrSectorSpecificRules": _rules(draft),
        "secondaryEmissionFactorSources": _sources(draft),
        "distributionStageIncluded": draft.value("outbound_logistics_emissions") is not None,
    }
    return _FRAME | {
        name: format_time(value) if isinstance(value, datetime) else value
        for name, value in values.items()
        if value not in (None, "")
    }


def _report(draft: Translation) -> str:
    reports = draft.footprint.ipcc_reports or ()
    written = next((report for report in _REPORTS if report in reports), "unspecified")
    if tuple(reports) != (written,):
        message = f'Catena-X takes one of {", ".join(_REPORTS)}, so "{written}" is written.'
        draft.report(common.LEFT_OUT if reports else common.FILLED, "ipcc_reports", message)
    return written


def _standards(draft: Translation) -> list[str]:
    standards = draft.footprint.standards or ()
    if "ISO14083" in standards:
        draft.report(common.LEFT_OUT, "standards", '"ISO14083" is written as "Other".')
    named = STANDARDS | {"ISO14083": ("Other",)}
    return list(dict.fromkeys(named.get(standard, (standard,))[0] for standard in standards))


def _rules(draft: Translation) -> list[str]:
    rules = draft.footprint.rules or ()
    if any(rule.other_operator_name != NO_OPERATOR for rule in rules):
        draft.report(
            common.LEFT_OUT, "rules", "the operators are left out: Catena-X has only names."
        )
    return list(dict.fromkeys(name for rule in rules for name in rule.names))


def _sources(draft: Translation) -> list[str] | None:
    sources = draft.footprint.factor_sources or ()
    texts = list(dict.fromkeys(f"{source.name} {source.version}" for source in sources))
    if tuple(factor_source(text.strip()) for text in texts) != sources:
        message = "names and versions are joined, and cannot be told apart again."
        draft.report(common.LEFT_OUT, "factor_sources", message)
    return texts or None


def _carried(draft: Translation) -> JsonObject:
    """What a Catena-X document said beyond the model. Before 8, its figures had another basis."""
    carried = {}
    is_catena_x = draft.footprint.origin.startswith("catena-x")
    for properties in (draft.footprint.unknown or {}).values():
        for name, value in properties.items():
            if draft.native or (is_catena_x and type(value) is str):
                carried[name] = value
            else:
                _lose(draft, name, value)
    return carried


def _lose(draft: Translation, name: str, value: Any) -> None:
    message = f"{shown_json(value)} is left out: Catena-X 9 has no place for it."
    draft.findings.add(common.LEFT_OUT, name[:80], message)


def _add_claims(
    draft: Translation, properties: JsonObject, settings: MappingSettings, partner: str | None
) -> None:
    """Facts about the company that PACT does not hold. The document's own come first."""
    ours, used = settings.catena_x, []

    def need(setting: str, name: str) -> Any:
        if (value := getattr(ours, setting)) is not None:
            used.append(setting)
            return value
        remedy = f"Set {setting} under [mapping.catena_x]."
        if partner:
            remedy = f"Our {setting} is not {partner}'s, so ask it for a Catena-X file."
        draft.findings.add(
            codes.NO_SETTING, name, f"Catena-X 9 cannot be written without it. {remedy}"
        )
        return None

    if not any(map(BPN.fullmatch, properties["companyIds"])):
        properties["companyIds"].insert(0, f"urn:{need('bpn', 'companyIds')}")
        draft.report(common.FILLED, "company_ids", "it has no BPN, so the setting's is added.")
    claims = {
        "allocationWasteIncineration": "waste_incineration",
        "massBalancingUsed": "mass_balancing",
    }
    details = {
        "freeAttributionInMassBalancing": "free_attribution",
        "massBalancingCertificateScheme": "certificate_scheme",
    }
    for name, setting in (claims | details).items():
        if name not in properties:
            applies = name in claims or properties["massBalancingUsed"]
            properties[name] = need(setting, name) if applies else "not applicable"
    free = "freeAttributionInMassBalancing"
    properties[free] = str(properties[free]).lower()
    footprint = draft.footprint
    if (
        used
        and settings.company_name
        and not settings.is_ours(footprint.company_name, footprint.company_ids)
    ):
        message = (
            f'Its company is "{footprint.company_name}", and it was given our {", ".join(used)}. '
            "Check that they are true of that company."
        )
        draft.findings.add(codes.OUR_SETTINGS, "", message)
