"""A footprint's numbers to CDM: for one unit, at ten decimal places, and never clamped."""

from decimal import Decimal

from mapping.cdm import codes
from mapping.cdm.cells import fits, range_of
from mapping.cdm.draft import shown_cell
from mapping.cdm.extras import EXTRA_COLUMNS, EXTRA_NAMES
from mapping.cdm.figures import CARBON, CO2, CONTENTS, FIGURES, RATINGS
from mapping.cdm.outgoing import OutgoingRow, column_of
from mapping.codes import EXTENSION_NOT_RESCALED
from mapping.decimals import EXACT, divide, multiply, trimmed
from mapping.methodology.extensions import unscaled_warnings
from mapping.methodology.figures import totals_differ_by_version
from mapping.methodology.ratings import rescaled

PLACES = 10
_STEP = Decimal(1).scaleb(-PLACES)
_ESSENTIAL = ("amount", "pcf_excluding_biogenic", "pcf_including_biogenic")


def write_figures(row: OutgoingRow) -> None:
    footprint = row.footprint
    write_number(row, "amount", footprint.amount)
    for field in FIGURES:
        figure, basis = getattr(footprint, field.name), footprint.basis
        if figure is None:
            continue
        if figure and field.name in CONTENTS and _holds_co2e(row):
            figure, basis = multiply(figure, CO2), multiply(basis, CARBON)
            message = "it was multiplied by 44/12, to kgCO2e, as carbon_content_unit says."
            row.add(codes.CONTENT_CONVERTED, field.name, message)
        write_number(row, field.name, figure, basis)
    for warning in () if row.plain else unscaled_warnings(footprint, Decimal(1)):
        row.add(EXTENSION_NOT_RESCALED, "extensions", warning)
    _write_ratings(row)
    if footprint.follows == 3 and totals_differ_by_version(footprint):
        row.add(
            codes.HEADLINE,
            "pcf_excluding_biogenic",
            "it was carried unchanged, but v3 leaves out only the uptake of biogenic CO2, while "
            "CDM leaves out its emissions too. This product has biogenic or land figures.",
        )


def write_number(row: OutgoingRow, name: str, number: Decimal, basis: Decimal = Decimal(1)) -> None:
    value = _rounded(row, name, number, basis)
    column = column_of(name)
    if column is None:
        if fits(EXTRA_COLUMNS[EXTRA_NAMES[name][0]], value):
            row.extra(name, value)
        else:
            row.add(
                codes.LEFT_OUT, name, f"{shown_cell(value)} is too large for CDM, and was left out."
            )
        return
    cell = EXACT.minus(value) if name == "biogenic_uptake" else value
    if fits(column, cell):
        row.values[column.name] = cell
        return
    cause = f"{shown_cell(cell)} is outside CDM's range of {range_of(column)}"
    if name in _ESSENTIAL:
        row.add(codes.OUT_OF_RANGE, name, f"{cause}. Keep this footprint in PACT.")
    elif fits(EXTRA_COLUMNS[EXTRA_NAMES[name][0]], value):
        row.misfit(name, value, cause)
    else:
        row.add(codes.LEFT_OUT, name, f"{cause}, and was left out.")


def _rounded(row: OutgoingRow, name: str, number: Decimal, basis: Decimal) -> Decimal:
    if not number:
        return Decimal(0)
    value, exact = divide(number, basis, places=PLACES)
    rounded = trimmed(EXACT.quantize(value, _STEP))
    if exact and rounded == value:
        return rounded
    stated = shown_cell(number) if basis == 1 else f"{shown_cell(number)} / {shown_cell(basis)}"
    code = codes.ROUNDED if rounded else codes.ROUNDED_TO_ZERO
    row.add(
        code,
        name,
        f"{stated} became {shown_cell(rounded)}, since CDM keeps {PLACES} decimal places.",
    )
    return rounded


def _holds_co2e(row: OutgoingRow) -> bool:
    return (
        row.settings.carbon_content_unit == "kgCO2e" and not row.footprint.carbon_content_in_doubt
    )


def _write_ratings(row: OutgoingRow) -> None:
    footprint, policy = row.footprint, row.settings.dqr
    for field in RATINGS:
        rating = getattr(footprint, field.name)
        if rating is None:
            continue
        if footprint.rating_scale == 3 or not field.v3:
            write_number(row, field.name, rating)
            continue
        if policy == "drop":
            outcome = "was left out"
        elif policy == "keep":
            outcome = "was kept, though CDM's scale ends at 3"
            write_number(row, field.name, rating)
        else:
            outcome = f"became {shown_cell(rescaled(rating, 5, 3))} of 3"
            write_number(row, field.name, rescaled(rating, 5, 3))
        row.add(
            codes.RATINGS, field.name, f'{shown_cell(rating)} of 5 {outcome} (dqr = "{policy}").'
        )
