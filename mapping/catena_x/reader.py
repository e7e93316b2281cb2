"""One Catena-X document, of version 4 to 9, into the neutral model."""

from decimal import Decimal
from typing import Any

from mapping import codes as common
from mapping.catena_x import codes
from mapping.catena_x.layout import ATTESTATIONS, flattened, origin_of
from mapping.catena_x.values import reader_for
from mapping.decimals import EXACT, divide, multiply, plain
from mapping.defaults import apply_defaults
from mapping.findings import Findings, errors
from mapping.footprint import (
    DIALECTS,
    FIELDS,
    RATING_SCALES,
    SPELLINGS,
    Footprint,
    JsonObject,
    Kind,
    Origin,
    Version,
)
from mapping.identifiers import cpc_code, malformed_urns
from mapping.methodology.checks import check_headline
from mapping.settings import MappingSettings
from mapping.times import parse_time, utc_offset
from mapping.values import places, scalars
from mapping.values.scalars import letters_only, shown_json

_REQUIRED = (
    *("id", "status", "company_name", "company_ids", "product_name", "product_ids"),
    *("declared_unit", "amount", "reference_start", "reference_end", "pcf_excluding_biogenic"),
)
_FRAME = (
    *("specVersion", "version", "partialFullPcf", "retroOrProspectivePcfType"),
    "distributionStageIncluded",
)
"""They say how to read the rest, and nothing of the product."""
_FUSED = "Retrospective PCF, Prospective PCF without forerunner"
_NEAR = {
    "land_management_emissions": "Catena-X counts only CO2 here, and PACT all gases.",
    "other_biogenic_emissions": "it is v3's biogenicNonCO2Emissions. v2's other biogenic "
    "emissions are only near to it.",
    "packaging_biogenic_carbon_content": "Catena-X counts it within the biogenic carbon content.",
}


def read_catena_x(
    document: JsonObject, settings: MappingSettings, findings: Findings, _: Version | None = None
) -> Footprint | None:
    origin, given = origin_of(document), flattened(document, findings)
    _check_scope(given, findings)
    if errors(findings):
        return None
    version, names = DIALECTS[origin].follows, SPELLINGS[origin]
    read = {it: name for it in FIELDS if (name := it.name_in(origin)) in given and name}
    values = {it.name: reader_for(it, version)(given[n], n, findings) for it, n in read.items()}
    faulty = {finding.field for finding in errors(findings)}
    values = {name: value for name, value in values.items() if value is not None}
    places.narrow(values, findings)
    basis = values.get("amount", Decimal(1)) if version == 3 else _basis(values, findings)
    _derive(values, given, origin, findings)
    scale = RATING_SCALES[version]
    apply_defaults(values, settings, findings, origin=origin, basis=basis, rating_scale=scale)
    for name in _REQUIRED:
        if name not in values and names[name] not in faulty:
            findings.add(common.MISSING, names[name], "it has no value, and Catena-X requires one.")
    if errors(findings):
        return None
    for name, message in malformed_urns(values):
        findings.add(common.MALFORMED_URN, names[name], message)
    times = (given[n].replace("T24", "T00") for it, n in read.items() if it.kind is Kind.TIME)
    footprint = Footprint(
        origin=origin,
        basis=basis,
        rating_scale=scale,
        unknown=_only_there(given, set(read.values()), findings),
        utc_offsets={parse_time(it): utc_offset(it) for it in times if utc_offset(it)} or None,
        **values,
    )
    check_headline(footprint, findings)
    return footprint


def _check_scope(given: JsonObject, findings: Findings) -> None:
    """PACT has no way to say these, so the footprint would pass for what it is not."""
    if given.get("specVersion") == "1.0.0":
        message = "this is Catena-X 2 or 3. Ask the data owner for version 7 or 9."
        findings.add(codes.OUT_OF_SCOPE, "specVersion", message)
    boundary = given.get("partialFullPcf", "Cradle-to-gate")
    if letters_only(str(boundary)) != "cradletogate":
        message = (
            f"it is {shown_json(boundary)}, and PACT has only cradle-to-gate footprints. The "
            "emissions of use and disposal would pass for those of making the product."
        )
        findings.add(codes.OUT_OF_SCOPE, "partialFullPcf", message)
    name = "retroOrProspectivePcfType"
    if given.get(name) == _FUSED:
        message = (
            "version 8 has one value for a measured footprint and a forecast. It is read as "
            "measured."
        )
        findings.add(codes.INTERPRETED, name, message)
    elif letters_only(str(given.get(name, "Retrospective PCF"))) != "retrospectivepcf":
        message = (
            f"{shown_json(given[name])} is a forecast, which in PACT would look like a measured "
            "footprint. Ask for a retrospective one."
        )
        findings.add(codes.OUT_OF_SCOPE, name, message)


def _basis(values: dict[str, Any], findings: Findings) -> Decimal:
    """Up to 7 a figure is for one unit, though some programs write it for the amount."""
    amount, headline = values.get("amount", 1), values.get("pcf_excluding_biogenic")
    if amount == 1 or headline is None:
        return Decimal(1)
    unit = values.get("declared_unit")
    per_unit = f"as for one {unit} ({plain(multiply(headline, amount))} for all {plain(amount)})"
    per_whole = f"as for all {plain(amount)} ({plain(divide(headline, amount)[0])} for one {unit})"
    is_whole = unit == "kilogram" and values.get("product_mass") == amount
    taken, other = (per_whole, per_unit) if is_whole else (per_unit, per_whole)
    why = "since the mass is that of the amount" if is_whole else "as the model says"
    message = f"{plain(headline)} is read {taken}, {why}, and not {other}. Ask the data owner."
    findings.add(codes.BASIS, "pcfExcludingBiogenic", message)
    return Decimal(amount if is_whole else 1)


def _derive(values: dict[str, Any], given: JsonObject, origin: Origin, findings: Findings) -> None:
    def tell(name: str, message: str) -> None:
        findings.add(codes.INTERPRETED, SPELLINGS[origin][name], message)

    for name, message in _NEAR.items():
        if values.get(name):
            tell(name, message)
    contents = {"fossil_carbon_content", "biogenic_carbon_content"}
    if len(absent := contents - values.keys()) == 1 and "carbonContentTotal" in given:
        total = scalars.decimal(quoted=False)(given["carbonContentTotal"], "", Findings())
        (name,), (other,) = absent, contents - absent
        if total is not None and total >= values[other]:
            values[name] = EXACT.subtract(total, values[other])
            tell(name, f"it is absent, so {plain(values[name])} is taken from the total content.")
    if (
        values.get("outbound_logistics_emissions")
        and given.get("distributionStageIncluded") is False
    ):
        tell("outbound_logistics_emissions", "it is stated, though distribution is not included.")
    if origin == "catena-x7":
        if "fossil_emissions" not in values and "pcf_excluding_biogenic" in values:
            values["fossil_emissions"] = values["pcf_excluding_biogenic"]
            tell("fossil_emissions", "it is absent, so the total is taken, as the model says.")
        return
    if cpc := cpc_code(values.get("product_classifications", ())):
        values["product_category_cpc"] = cpc
    if "validity_start" not in values and "created" in values:
        values["validity_start"] = values["created"]
        message = "it is absent, so the footprint is valid from when it was created."
        findings.add(codes.AS_GIVEN, "validityPeriodStart", message)


def _only_there(
    given: JsonObject, read: set[str], findings: Findings
) -> dict[str, JsonObject] | None:
    """Attestations are among them, since a verification holds only a part of one."""
    taken = {*_FRAME, *read} - {ATTESTATIONS}
    rest = {name.removeprefix("extTFS_"): it for name, it in given.items() if name not in taken}
    if not rest:
        return None
    message = f"only Catena-X has a place for {', '.join(name[:80] for name in list(rest)[:40])}."
    findings.add(codes.ONLY_THERE, "", message)
    return {"": rest}
