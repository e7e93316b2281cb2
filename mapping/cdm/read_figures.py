"""The unit, the amount, the figures and the ratings of a row."""

from decimal import Decimal
from typing import Any

from mapping.cdm import codes
from mapping.cdm.basis import is_for_amount
from mapping.cdm.draft import Draft, shown_cell
from mapping.cdm.extras import PROPERTY
from mapping.cdm.figures import CARBON, CO2, CONTENTS, FIGURES, IN_CARBON, RATINGS
from mapping.cdm.units import Measure, UnitError, Units
from mapping.decimals import EXACT, divide, multiply
from mapping.methodology.ratings import rescaled
from mapping.vocabulary import MASSLESS_UNITS


def read_figures(draft: Draft) -> None:
    """Each as the row states it: for one of the row's units, unless it is in `for_amount`."""
    cells = draft.cells
    amount = draft.settle("amount", cells.get("unitaryproductamount"))
    for field in FIGURES:
        real = cells.get(field.cdm) if field.cdm else None
        if real and field.name == "biogenic_uptake":
            real = EXACT.minus(real)
        if field.name in draft.extras and is_for_amount(
            cells.values, draft.extra_columns[field.name]
        ):
            if real is None:
                draft.for_amount.add(field.name)
            elif draft.extras.pop(field.name) != multiply(real, amount or Decimal(1)):
                draft.overrule(field.name)
        draft.settle(field.name, real)
    _read_ratings(draft)


def unlabelled_contents(draft: Draft) -> list[str]:
    """The carbon contents whose header does not say that they are kg of carbon."""
    label = IN_CARBON.replace(" ", "").lower()
    columns = {name: name.replace("_", "") for name in CONTENTS}
    return [
        name
        for name, column in columns.items()
        if label not in draft.cells.header(column).replace(" ", "").lower()
        and PROPERTY + column not in draft.cells.row.headers
    ]


def convert_contents(draft: Draft) -> None:
    unit, contents = draft.settings.carbon_content_unit, unlabelled_contents(draft)
    draft.values["carbon_content_in_doubt"] = unit is None and bool(contents)
    for field in FIGURES:
        if unit == "kgCO2e" and field.name in contents and (stated := draft.values.get(field.name)):
            carbon, exact = divide(multiply(stated, CARBON), CO2)
            draft.values[field.name] = carbon
            draft.cells.add(
                codes.CONTENT_CONVERTED,
                str(field.cdm),
                f"{shown_cell(stated)} kgCO2e is {shown_cell(carbon)} kg of carbon"
                f"{'' if exact else ', rounded'}, as carbon_content_unit says.",
            )


def read_unit(draft: Draft, units: Units) -> tuple[str, Measure] | None:
    """The unit's name in the row, and its size."""
    cells = draft.cells
    real = _measure(draft, units, "declaredunit", cells.get("declaredunit"))
    extra = draft.extras.pop("declared_unit", None)
    if extra is None:
        return real
    second = _measure(draft, units, draft.extra_columns["declared_unit"], extra)
    if real and second and real[1] != second[1]:
        draft.overrule("declared_unit")
    return real or second


def _measure(draft: Draft, units: Units, column: str, reference: Any) -> tuple[str, Measure] | None:
    if reference is None:
        return None
    try:
        named = units.named_measure(reference)
    except UnitError as error:
        draft.cells.add(codes.UNIT, column, str(error))
        draft.cells.unreadable.add("declaredunit")
        return None
    if other := units.overruled_size(reference):
        draft.cells.add(
            codes.CONFLICT,
            column,
            f'"{named[0]}" was read as {named[1]}, but its Unit row makes it {other}. '
            "Correct that row, or say which is meant under [mapping.units].",
        )
    for row in draft.cells.related.matches("Unit", reference)[:1]:
        draft.cells.used.setdefault("Unit", []).append(row)
    return named


def apply_unit(draft: Draft, name: str, measure: Measure) -> None:
    """The figures stay as they are: the basis says how many of PACT's units they are for."""
    values = draft.values
    values["declared_unit"], values["basis"] = (
        measure.unit,
        multiply(values.get("basis", Decimal(1)), measure.factor),
    )
    if measure.factor != 1 and (stated := values.get("amount")):
        values["amount"] = multiply(stated, measure.factor)
        draft.cells.add(
            codes.UNIT_CONVERTED,
            "declaredunit",
            f'PACT has no "{name}", so {shown_cell(stated)} of it became '
            f"{shown_cell(values['amount'])} "
            f"{measure.unit}. The figures were scaled to match, and the total is the same.",
        )


def needs_weight(draft: Draft, measure: Measure) -> bool:
    """Whether the mass is neither stated nor follows from the unit."""
    follows = measure.unit == "kilogram" or measure.unit in MASSLESS_UNITS
    return not follows and "product_mass" not in draft.values


def apply_weight(draft: Draft, weight: Decimal) -> None:
    values = draft.values
    count = divide(values["amount"], values["basis"])[0]
    values["product_mass"], exact = divide(weight, count)
    if not exact:
        # The weight is for the whole product. With that as the basis, nothing need be rounded.
        for field in FIGURES:
            if field.name in values:
                values[field.name] = multiply(values[field.name], count)
        values["basis"], values["product_mass"] = values["amount"], weight
    draft.cells.add(
        codes.MASS_FROM_SKU,
        "sustainabilityproductitem",
        f"the item SKU's weight, {shown_cell(weight)} kg, was taken as the mass of the whole "
        f"{shown_cell(values['amount'])} {values['declared_unit']}.",
    )


def _read_ratings(draft: Draft) -> None:
    """An extra column holds one of v3's three ratings on v3's scale."""
    cells, values, policy = draft.cells, draft.values, draft.settings.dqr
    on_five: dict[str, Decimal] = {}
    for field in RATINGS:
        real = cells.get(str(field.cdm))
        extra = draft.extras.pop(field.name, None) if field.v3 else None
        draft.settle(field.name, real)
        if extra is not None and real is None:
            on_five[field.name] = extra
        elif extra is not None and extra not in (real, rescaled(real, 3, 5)):
            draft.overrule(field.name)
    if not on_five:
        return
    if policy == "keep" or not any(field.name in values for field in RATINGS):
        values.update(on_five, rating_scale=5)
        return
    for name, rating in on_five.items():
        if policy == "rescale":
            values[name] = rescaled(rating, 5, 3)
        outcome = f"became {shown_cell(values[name])}" if name in values else "was left out"
        message = (
            f"{shown_cell(rating)} of 5 {outcome}, as the row's other ratings are from 1 to 3."
        )
        cells.add(codes.RATINGS, draft.extra_columns[name], message)
