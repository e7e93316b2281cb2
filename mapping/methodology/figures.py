"""Figures and ratings on the target version's basis and scale, and those that v3 must have."""

from decimal import Decimal

from mapping import codes
from mapping.decimals import EXACT, divide, multiply, plain
from mapping.footprint import DIALECTS, FIELDS, Footprint, Kind
from mapping.methodology.extensions import unscaled_warnings
from mapping.methodology.ratings import rescaled
from mapping.methodology.translation import Translation
from mapping.settings import MappingSettings
from mapping.vocabulary import MASSLESS_UNITS

_FIGURES = {
    origin: [it.name for it in FIELDS if it.kind is Kind.FIGURE and it.name_in(origin)]
    for origin in DIALECTS
}
SCALES_DIFFER = 'the scales differ, and dqr is set to "drop"'
_OF_LAND = [field.name for field in FIELDS if field.of_land]


def rebase(draft: Translation) -> None:
    """v2 states a figure for one unit, and v3 for the whole amount. iLEAP has its own rule."""
    footprint = draft.footprint
    if draft.version == 2 and draft.basis != 1 and not draft.native:
        draft.report(
            codes.FREIGHT_BASIS,
            "pcf_excluding_biogenic",
            f"v2's figures are written for all {plain(draft.basis)} {footprint.declared_unit}, as "
            "its iLEAP extension asks.",
        )
    if footprint.basis == draft.basis:
        return
    for warning in unscaled_warnings(footprint, draft.basis):
        draft.report(codes.EXTENSION_NOT_RESCALED, "extensions", warning)
    for name in _FIGURES[draft.target.origin]:
        figure = getattr(footprint, name)
        if figure and name not in draft.changes:
            draft.changes[name] = _rebased(draft, name, figure, footprint.basis)


def _rebased(draft: Translation, name: str, figure: Decimal, basis: Decimal) -> Decimal:
    whole = multiply(figure, draft.basis)
    result, exact = divide(whole, basis)
    if not exact:
        draft.report(
            codes.ROUNDED,
            name,
            f"{plain(whole)} / {plain(basis)} does not end, and is written as {plain(result)}.",
        )
    return result


def derive_mass(draft: Translation) -> None:
    footprint = draft.footprint
    unit = footprint.declared_unit
    if footprint.product_mass is not None:
        return
    if unit == "kilogram":
        mass, reason = footprint.amount, "the amount in kilograms"
    elif unit in MASSLESS_UNITS:
        mass, reason = Decimal(0), f'as PACT asks for "{unit}"'
    else:
        where, other = "pcf.productMassPerDeclaredUnit", ""
        if footprint.origin == "cdm":
            where = f"a column {draft.extra_column('productMassPerDeclaredUnit')}"
            other = " Or give its item SKU the weight of the whole product."
        draft.refuse(
            "product_mass",
            f'it requires the product\'s mass, which does not follow from "{unit}". State the kg '
            f"in one unit in {where}, or under [mapping.defaults].{other}",
        )
        return
    draft.changes["product_mass"] = mass
    draft.report(
        codes.MASS_DERIVED,
        "product_mass",
        f"{draft.title} requires a mass. It is {plain(mass)}, {reason}.",
    )


def derive_total(draft: Translation) -> None:
    footprint = draft.footprint
    name = "pcf_including_biogenic"
    if footprint.pcf_including_biogenic is not None:
        return
    excluding, content = footprint.pcf_excluding_biogenic, footprint.biogenic_carbon_content
    if footprint.biogenic_uptake is not None:
        method = "the withdrawal"
        total, basis = (
            EXACT.subtract(excluding, footprint.biogenic_uptake.copy_abs()),
            footprint.basis,
        )
    elif content is None or content < 0:
        draft.refuse(
            name,
            "it requires the total including biogenic uptake. State that, the biogenic "
            "withdrawal, or the biogenic carbon content.",
        )
        return
    elif content and footprint.carbon_content_in_doubt:
        draft.refuse(
            name,
            "it requires the total including biogenic uptake. State that or the withdrawal, or "
            "set carbon_content_unit under [mapping] so that the biogenic carbon content can "
            "serve.",
        )
        return
    else:
        method = "44/12 of the biogenic carbon content"
        # In twelfths, so that there is one division and one rounding.
        total = EXACT.subtract(EXACT.multiply(excluding, 12), EXACT.multiply(content, 44))
        basis = EXACT.multiply(footprint.basis, 12)
    draft.changes[name] = total = _rebased(draft, name, total, basis)
    draft.report(
        codes.TOTAL_DERIVED,
        name,
        f"{draft.title} requires it, so {plain(total)} is written: the total excluding uptake, "
        f"less {method}. State it to be sure.",
    )


def totals_differ_by_version(footprint: Footprint) -> bool:
    """Whether it matters that v2's "excluding" leaves out biogenic CO2, and v3's only uptake."""
    including = footprint.pcf_including_biogenic
    return (including is not None and including > footprint.pcf_excluding_biogenic) or any(
        getattr(footprint, name) for name in _OF_LAND
    )


def warn_of_definitions(draft: Translation) -> None:
    crossing = draft.footprint.follows != draft.version
    if crossing and totals_differ_by_version(draft.footprint):
        draft.report(
            codes.TOTALS_REDEFINED,
            "pcf_excluding_biogenic",
            "the totals are carried across as they are, but v2 and CDM exclude all biogenic CO2 "
            "and v3 only the uptake. This product has biogenic or land figures: check both totals.",
        )


def cross_rating(draft: Translation, name: str, settings: MappingSettings) -> None:
    """Puts a rating on the target's scale, as the dqr setting says."""
    given, scale = getattr(draft.footprint, name), draft.footprint.rating_scale
    if given is None or scale == draft.target.scale:
        return
    if settings.dqr == "drop":
        draft.leave_out(name, SCALES_DIFFER)
        return
    written = rescaled(given, scale, draft.target.scale) if settings.dqr == "rescale" else given
    draft.changes[name] = written
    draft.report(
        codes.RATINGS_CROSSED,
        name,
        f"{plain(given)} on the scale from 1 to {scale} is written as {plain(written)} on that "
        f"from 1 to {draft.target.scale}. See the dqr setting.",
    )
