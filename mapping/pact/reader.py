"""One PACT document, as other people write them, into the neutral model."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from mapping import defaults
from mapping.codes import MALFORMED_URN, MISSING, NOT_STATED
from mapping.documents import read_document
from mapping.findings import Findings, errors
from mapping.footprint import FIELDS, RATING_SCALES, SPELLINGS, Footprint, JsonObject, Kind, Version
from mapping.identifiers import cpc_code, malformed_urns
from mapping.methodology import ileap
from mapping.methodology.checks import check_headline
from mapping.pact import codes
from mapping.pact.properties import SHAPES
from mapping.pact.versions import major_version
from mapping.record import Record
from mapping.settings import MappingSettings
from mapping.times import parse_time, utc_offset
from mapping.values import places
from mapping.values.scalars import letters_only, shown_json
from mapping.vocabulary import ORIGINS, STANDARD_LABELS, earliest_report, lists_ipcc_reports

_ONE = Decimal(1)
_OLDER_AND_NEWER = {"earliest_report": "ipcc_reports", "standard_labels": "standards"}
_LABELLED = {label: standard for standard, label in STANDARD_LABELS.items()}
_PLACEHOLDERS = frozenset(("na", "notapplicable", "notavailable", "none", "unknown"))
_MAY_HOLD_ONE = {
    "ipccCharacterizationFactors": "ipcc_reports",
    "crossSectoralStandards": "standards",
}
_TIMES = {
    version: [
        path.split(".") for it in FIELDS if it.kind is Kind.TIME and (path := it.path(version))
    ]
    for version in ORIGINS
}


def read_pact(
    document: bytes, source: str, settings: MappingSettings, version: Version | None = None
) -> Record:
    """Reads one footprint's JSON. Whatever is wrong with it is a finding, never an exception.

    `version` is the major version of the API that it came from, if any.
    """
    return read_document(document, source, settings, version, only_pact=True)


def read_parsed(
    document: Any, settings: MappingSettings, findings: Findings, expected: Version | None
) -> Footprint | None:
    version = major_version(document, expected, findings)
    return _footprint(document, version, settings, findings) if version else None


def _footprint(
    document: JsonObject, version: Version, settings: MappingSettings, findings: Findings
) -> Footprint | None:
    shapes = SHAPES[version]
    found: dict[str, Any] = {}
    unknown = {"": shapes[""].read(document, "", findings, found)}
    if (pcf := found.get("pcf")) is not None:
        if version == 3:
            pcf = _without_placeholders(pcf, found, findings)
        unknown["pcf"] = shapes["pcf"].read(
            places.unwrapped(pcf, findings), "pcf.", findings, found
        )
        places.narrow(found, findings)
    if (dqi := found.pop("dqi", None)) is not None:
        unknown["pcf.dqi"] = shapes["pcf.dqi"].read(dqi, "pcf.dqi.", findings, found)
    if version == 2:
        _join_older_properties(found, findings)
    elif cpc := cpc_code(found.get("product_classifications") or ()):
        found["product_category_cpc"] = cpc
    basis = _basis(found, version)
    if settings.defaults:
        _apply_defaults(found, version, basis, settings, findings)
    _report_missing(found, version, pcf is not None, dqi is not None, findings)
    if errors(findings):
        return None
    for no_field in ("pcf", *_OLDER_AND_NEWER):
        found.pop(no_field, None)
    footprint = Footprint(
        origin=ORIGINS[version],
        basis=basis,
        rating_scale=RATING_SCALES[version],
        unknown={parent: names for parent, names in unknown.items() if names} or None,
        utc_offsets=_utc_offsets(document, version) if findings else None,
        **found,
    )
    for name, message in malformed_urns(found):
        findings.add(MALFORMED_URN, SPELLINGS[footprint.origin][name], message)
    check_headline(footprint, findings)
    return footprint


def _without_placeholders(pcf: JsonObject, found: dict[str, Any], findings: Findings) -> JsonObject:
    """Suppliers with the least data send ["N/A"] for two lists that v3 requires."""
    for name, field in _MAY_HOLD_ONE.items():
        value = pcf.get(name)
        items = value if type(value) is list else [value]
        if items and all(
            type(item) is str and letters_only(item) in _PLACEHOLDERS for item in items
        ):
            pcf = {other: kept for other, kept in pcf.items() if other != name}
            found[field] = None
            if field == "standards":
                found["no_standards"] = tuple(dict.fromkeys(items))
            message = f"{shown_json(value)} is read as missing. Ask the data owner what was used."
            findings.add(NOT_STATED, f"pcf.{name}", message)
    return pcf


def _basis(found: dict[str, Any], version: Version) -> Decimal:
    amount, headline = found.get("amount") or _ONE, found.get("pcf_excluding_biogenic")
    if version == 3:
        return amount
    freight = ileap.freight_of(found.get("extensions"), found.get("declared_unit"), amount)
    return freight.basis_of(headline) if freight and headline is not None else _ONE


def _utc_offsets(document: JsonObject, version: Version) -> dict[datetime, int] | None:
    """Of a document with no error. A time that is not in UTC always has a finding."""
    offsets = {}
    for path in _TIMES[version]:
        value: Any = document
        for name in path:
            value = value.get(name) if type(value) is dict else None
        if value and (minutes := utc_offset(value)):
            offsets[parse_time(value)] = minutes
    return offsets or None


def _join_older_properties(found: dict[str, Any], findings: Findings) -> None:
    """v2 names IPCC reports and standards twice. The neutral model has all that either names."""
    earliest, reports = found.get("earliest_report"), found.get("ipcc_reports")
    labels, standards = found.get("standard_labels"), found.get("standards")
    stated: JsonObject = {}
    if earliest:
        if "ipcc_reports" not in found and lists_ipcc_reports(found.get("spec_version") or "2.0."):
            findings.add(
                MISSING,
                "pcf.ipccCharacterizationFactorsSources",
                f'it has no value, and PACT requires one from 2.2. Add it, as ["{earliest}"].',
            )
        if reports and earliest != earliest_report(reports):
            findings.add(
                codes.LISTS_DISAGREE,
                "pcf.characterizationFactors",
                f'"{earliest}" should be the earliest of ipccCharacterizationFactorsSources '
                f"({', '.join(reports)}). Make them agree.",
            )
        stated |= {
            "characterizationFactors": earliest,
            "ipccCharacterizationFactorsSources": reports,
        }
        found["ipcc_reports"] = tuple(dict.fromkeys((*(reports or ()), earliest)))
    if labels:
        labelled = [_LABELLED[label] for label in labels]
        if standards and not set(labelled) <= set(standards):
            findings.add(
                codes.LISTS_DISAGREE,
                "pcf.crossSectoralStandardsUsed",
                "it names a standard that crossSectoralStandards does not. Add it there too.",
            )
        stated |= {"crossSectoralStandardsUsed": labels, "crossSectoralStandards": standards}
        found["standards"] = tuple(dict.fromkeys((*(standards or ()), *labelled)))
    found["v2_lists"] = stated


def _apply_defaults(
    found: dict[str, Any],
    version: Version,
    basis: Decimal,
    settings: MappingSettings,
    findings: Findings,
) -> None:
    stated = set(found)
    defaults.apply_defaults(
        found,
        settings,
        findings,
        origin=ORIGINS[version],
        basis=basis,
        rating_scale=RATING_SCALES[version],
    )
    # One default serves both of v2's properties, since the writer derives the older one.
    for older, newer in _OLDER_AND_NEWER.items():
        if newer in found and newer not in stated:
            found[older] = None


def _report_missing(
    found: dict[str, Any], version: Version, has_pcf: bool, has_dqi: bool, findings: Findings
) -> None:
    shapes = SHAPES[version]
    shapes[""].report_missing(found, "", findings)
    if has_pcf:
        shapes["pcf"].report_missing(found, "pcf.", findings)
    if has_dqi:
        ratings = shapes["pcf.dqi"].properties.items()
        absent = [name for name, it in ratings if it.required and it.attribute not in found]
        if absent:
            findings.add(
                codes.RATINGS_INCOMPLETE,
                "pcf.dqi",
                f"it lacks {', '.join(absent)}. Give all its values, or leave it out.",
            )
