"""The rules of the PACT Methodology that no schema holds. Breaking one is a warning.

A footprint from CDM is held to v2's rules, since its columns follow v2.
"""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from functools import reduce
from typing import Literal

import pycountry

from mapping import codes
from mapping.codes import UNIT_IN_COMMENT
from mapping.decimals import EXACT, plain
from mapping.findings import Code, Finding, Findings
from mapping.footprint import DIALECTS, FIELDS, SPELLINGS, Footprint, Origin, three_years_after
from mapping.methodology import ileap
from mapping.times import format_time
from mapping.values.names import unit_in_comment

Scope = Literal["all", "new"]
"""Which findings about an output are wanted. `new` leaves out those that its input has too."""

_NO_PLACE = {
    origin: {SPELLINGS[origin][it.name] for it in FIELDS if not it.name_in(origin)}
    | ({"pcf.dqi"} if dialect.follows == 3 else set())
    for origin, dialect in DIALECTS.items()
}
_START_OF_2025 = datetime(2025, 1, 1, tzinfo=UTC)
_END_OF_2027 = datetime(2027, 12, 31, tzinfo=UTC)
_V3_RATINGS = ("technological_dqr", "temporal_dqr", "geographical_dqr")
_V2_RATINGS = (*_V3_RATINGS, "completeness_dqr", "reliability_dqr", "coverage_percent")
_V2_FROM_2025 = (
    "pcf_including_biogenic",
    "land_use_change_emissions",
    "land_management_emissions",
    "other_biogenic_emissions",
    "biogenic_uptake",
    "biogenic_methodology",
    "primary_data_share",
)
_V3_ALWAYS = ("packaging_included", "ccs_included", "primary_data_share")
_TOLERANCE = Decimal("0.01")
"""Of the largest term. Published figures are rounded, often to three digits."""
_ZERO = Decimal(0)


class _Report:
    def __init__(self, origin: Origin, source: str) -> None:
        self.findings = Findings(source)
        self.origin, self.spellings = origin, SPELLINGS[origin]

    def __call__(self, code: Code, field: str, message: str) -> None:
        self.findings.add(code, self.spellings.get(field, field), message)


def check_headline(footprint: Footprint, findings: Findings) -> None:
    """For every reader, since a wrong headline does harm whatever the footprint is read for."""
    if not footprint.pcf_excluding_biogenic:
        findings.add(
            codes.ZERO_HEADLINE,
            SPELLINGS[footprint.origin]["pcf_excluding_biogenic"],
            "it is 0, which says that the product causes no emissions. Check that it does not "
            "stand for a figure that is missing.",
        )
    if words := unit_in_comment(footprint.comment):
        findings.add(
            UNIT_IN_COMMENT,
            SPELLINGS[footprint.origin]["comment"],
            f'it says "{words}", but every figure is read as kgCO2e. Check the figures.',
        )
    ileap.report_basis(footprint, findings)


def check_methodology(footprint: Footprint, source: str) -> list[Finding]:
    return _check(footprint, _Report(footprint.origin, source))


def contradictions(footprint: Footprint) -> list[Finding]:
    """Where its totals disagree with its parts."""
    report = _Report(footprint.origin, "")
    (_check_v3_totals if footprint.follows == 3 else _check_v2_totals)(footprint, report)
    return report.findings


def check_written(written: Footprint, read: Footprint, source: str, scope: Scope) -> list[Finding]:
    """What `check_methodology` would say of the output, under the input's names for the fields."""
    found = _check(written, _Report(read.origin, source))
    if found and scope == "new":
        told = {(it.code, it.field) for it in check_methodology(read, source)}
        found = [it for it in found if (it.code, it.field) not in told and not _is_unsaid(it, read)]
    if written.origin == read.origin:
        return found
    where = DIALECTS[written.origin].title
    return [replace(it, message=f"as written in {where}, {it.message}") for it in found]


def _is_unsaid(finding: Finding, read: Footprint) -> bool:
    """Whether it asks for what the input's format has no place for, as it would on every record."""
    return finding.code == codes.METHODOLOGY_WANTS.name and finding.field in _NO_PLACE[read.origin]


def _check(footprint: Footprint, report: _Report) -> list[Finding]:
    _check_periods(footprint, report)
    _check_wanted(footprint, report)
    (_check_v3_totals if footprint.follows == 3 else _check_v2_totals)(footprint, report)
    _check_mass(footprint, report)
    _check_exclusions(footprint, report)
    _check_details(footprint, report)
    return report.findings


def _check_periods(it: Footprint, report: _Report) -> None:
    for field, start, end in (
        ("reference_end", it.reference_start, it.reference_end),
        ("validity_end", it.validity_start or it.reference_end, it.validity_end),
    ):
        if end and end <= start:
            report(
                codes.PERIOD_BACKWARDS,
                field,
                f"{format_time(end)} is not after the start, {format_time(start)}. Correct one.",
            )
    if it.updated and it.created and it.updated < it.created:
        report(
            codes.PERIOD_BACKWARDS,
            "updated",
            f"{format_time(it.updated)} is before the footprint was created. Correct one.",
        )
    latest = three_years_after(it.local(it.reference_end))
    for field, moment in (("validity_start", it.validity_start), ("validity_end", it.validity_end)):
        if moment and not it.reference_end <= moment <= latest:
            report(
                codes.VALIDITY_OUTSIDE,
                field,
                f"{format_time(moment)} is outside the three years after the reference period. "
                f"Keep it from {format_time(it.reference_end)} to {format_time(latest)}.",
            )
    if it.follows == 2 and (it.validity_start is None) != (it.validity_end is None):
        field = "validity_end" if it.validity_start else "validity_start"
        report(
            codes.VALIDITY_HALF_OPEN,
            field,
            "v2 wants both ends of the validity period or neither. Add it.",
        )


def _check_wanted(it: Footprint, report: _Report) -> None:
    wanted: tuple[str, ...] = ()
    # A calendar year ends at the data owner's midnight.
    end = it.local(it.reference_end).replace(tzinfo=UTC)
    if it.follows == 3:
        wanted, when = _V3_ALWAYS, "in v3"
        if end > _END_OF_2027 and _absent(it, _V3_RATINGS):
            report(
                codes.METHODOLOGY_WANTS,
                "pcf.dqi",
                "the methodology wants all three ratings from the end of 2027. Add them.",
            )
    elif end > _START_OF_2025:
        wanted, when = _V2_FROM_2025, "for a reference period that reaches into 2025 or later"
        if absent := _absent(it, _V2_RATINGS):
            names = ", ".join(report.spellings[name].rpartition(".")[2] for name in absent)
            field = absent[0] if report.origin == "cdm" else "pcf.dqi"
            report(
                codes.METHODOLOGY_WANTS,
                field,
                f"the methodology wants all data quality indicators {when}. Add {names}.",
            )
    elif len(_absent(it, _V2_RATINGS)) == len(_V2_RATINGS):
        wanted, when = ("primary_data_share",), "where there are no data quality indicators"
    for field in _absent(it, wanted):
        report(codes.METHODOLOGY_WANTS, field, f"the methodology wants it {when}. Add it.")


def _check_v3_totals(it: Footprint, report: _Report) -> None:
    excluding, including = it.pcf_excluding_biogenic, it.pcf_including_biogenic
    if including is not None:
        terms = (excluding, it.biogenic_uptake)
        difference = _compare(including, terms)
        if difference > 0 or (difference and it.biogenic_uptake is not None):
            _disagree(
                report,
                "pcf_including_biogenic",
                including,
                "the total excluding uptake, plus the uptake,",
                terms,
            )
    emissions = (
        it.fossil_emissions,
        it.land_use_change_emissions,
        it.land_management_biogenic_emissions,
        it.biogenic_non_co2_emissions,
    )
    parts = (*emissions, it.land_management_removals, it.technological_removals)
    difference = _compare(excluding, parts)
    # Captured CO2 may or may not have been netted from the fossil emissions already.
    too_low = difference < 0 and _compare(excluding, (*parts, it.ccs_capture)) < 0
    if too_low or (difference > 0 and None not in emissions):
        _disagree(report, "pcf_excluding_biogenic", excluding, "the sum of its stated parts", parts)


def _check_v2_totals(it: Footprint, report: _Report) -> None:
    excluding, including = it.pcf_excluding_biogenic, it.pcf_including_biogenic
    removals = min(it.land_management_emissions or _ZERO, _ZERO)
    fossil = (it.fossil_emissions, removals)
    if it.fossil_emissions is not None and _compare(excluding, fossil) < 0:
        _disagree(report, "pcf_excluding_biogenic", excluding, "its fossil part", fossil)
    has_no_uptake = it.biogenic_uptake is None and it.biogenic_carbon_content == 0
    floor = (excluding, removals)
    if including is not None and has_no_uptake and _compare(including, floor) < 0:
        _disagree(report, "pcf_including_biogenic", including, "the other total", floor)
    if including is None or it.biogenic_uptake is None:
        return
    # v2 does not say how much of each land figure is CO2, so only bounds can be checked.
    least = (excluding, it.biogenic_uptake, removals)
    land = (it.land_use_change_emissions, it.land_management_emissions, it.other_biogenic_emissions)
    most = (
        excluding,
        it.biogenic_uptake,
        it.land_carbon_leakage,
        *(max(x or _ZERO, _ZERO) for x in land),
    )
    if _compare(including, least) < 0:
        _disagree(
            report, "pcf_including_biogenic", including, "the least that its parts allow", least
        )
    elif None not in land and _compare(including, most) > 0:
        _disagree(
            report, "pcf_including_biogenic", including, "the most that its parts allow", most
        )


def _check_mass(it: Footprint, report: _Report) -> None:
    mass = it.product_mass
    if mass is None:
        return
    contents = (it.fossil_carbon_content, it.biogenic_carbon_content)
    if it.declared_unit == "kilogram" and _compare(mass, (it.basis,)):
        report(
            codes.MASS_DISAGREES,
            "product_mass",
            f"{plain(mass)} kg is given as the mass of {plain(it.basis)} kilogram. Correct it.",
        )
    elif mass and not it.carbon_content_in_doubt and _compare(mass, contents) < 0:
        report(
            codes.MASS_DISAGREES,
            "product_mass",
            f"{plain(mass)} kg of product cannot hold {plain(_sum(contents))} kg of carbon. "
            "Check that the contents are carbon and not CO2e.",
        )


def _check_exclusions(it: Footprint, report: _Report) -> None:
    if it.follows == 2 and it.exempted_percent is not None and it.exempted_percent > 5:
        report(
            codes.EXEMPTION_HIGH,
            "exempted_percent",
            f"{plain(it.exempted_percent)} is above the 5 per cent that v2 allows. Cover more of "
            "the emissions.",
        )
    for field, flag in (
        ("packaging_emissions", "packaging_included"),
        ("ccs_capture", "ccs_included"),
        ("technological_removals", "ccs_included"),
    ):
        if getattr(it, flag) is False and getattr(it, field) is not None:
            report(
                codes.EXCLUDED_YET_STATED,
                field,
                f"it must be absent when {report.spellings[flag]} is false. Correct one.",
            )


def _check_details(it: Footprint, report: _Report) -> None:
    for rule in it.rules or ():
        if (rule.operator == "Other") != bool(rule.other_operator_name):
            report(
                codes.OPERATOR_NAME,
                "rules",
                f'the operator is "{rule.operator}". Give otherOperatorName if, and only if, it is '
                '"Other".',
            )
    if it.id in (it.preceding_ids or ()):
        report(codes.PRECEDES_ITSELF, "preceding_ids", f"{it.id} is this footprint. Remove it.")
    place = it.subdivision or it.country
    if place and not pycountry.countries.get(alpha_2=place[:2]):
        field = "subdivision" if it.subdivision else "country"
        report(
            codes.UNASSIGNED_COUNTRY, field, f'ISO 3166 has no country "{place[:2]}". Correct it.'
        )
    if it.primary_data_share and 0 < it.primary_data_share < 1:
        report(
            codes.SHARE_LIKE_FRACTION,
            "primary_data_share",
            f"{plain(it.primary_data_share)} means less than one per cent. If it is a fraction, "
            "multiply it by 100.",
        )


def _absent(it: Footprint, fields: Iterable[str]) -> list[str]:
    return [field for field in fields if getattr(it, field) is None]


def _sum(terms: Iterable[Decimal | None]) -> Decimal:
    return reduce(EXACT.add, filter(None, terms), _ZERO)


def _compare(total: Decimal, terms: tuple[Decimal | None, ...]) -> int:
    """-1, 0 or 1 as the total is below, near or above the sum of the terms."""
    difference = EXACT.subtract(total, _sum(terms))
    if not difference:
        return 0
    largest = max(term.copy_abs() for term in (total, *terms) if term)
    if difference.copy_abs() <= EXACT.multiply(largest, _TOLERANCE):
        return 0
    return 1 if difference > 0 else -1


def _disagree(
    report: _Report, field: str, total: Decimal, what: str, terms: tuple[Decimal | None, ...]
) -> None:
    report(
        codes.TOTALS_DISAGREE,
        field,
        f"it is {plain(total)}, but {what} is {plain(_sum(terms))}. Check the figures.",
    )
