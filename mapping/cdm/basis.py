"""Whether a row states its figures for one unit, as CDM and v2 do, or for its amount, as v3 does.

A name that only one of them uses settles its own column. The others follow the headline figure.
"""

from collections.abc import Container
from decimal import Decimal

from mapping.cdm import codes
from mapping.cdm.draft import Draft, shown_cell
from mapping.cdm.extras import EXTRA_NAMES, PREFIX, PROPERTY, V3_HEADLINE, columns_for
from mapping.cdm.figures import FIGURES, HEADLINE
from mapping.decimals import divide, multiply
from mapping.footprint import FIELDS

_V2_HEADLINES = (HEADLINE, PROPERTY + HEADLINE, PREFIX + HEADLINE)
_AMOUNT = next(field for field in FIELDS if field.name == "amount")


def _names(path: str | None) -> set[str]:
    return {path.rpartition(".")[2].lower()} if path else set()


_V3_ONLY = {PROPERTY + n for f in (*FIGURES, _AMOUNT) for n in _names(f.v3) - _names(f.v2)}
_SHARED = {PROPERTY + name for f in FIGURES for name in _names(f.v3) & _names(f.v2)}
_PREFIXED_V3 = tuple(
    EXTRA_NAMES[name][0] for name in ("pcf_excluding_biogenic", "pcf_including_biogenic", "amount")
)


def has_v3_headline(draft: Draft) -> bool:
    return _has_v3_headline(draft.cells.values)


def _has_v3_headline(values: Container[str]) -> bool:
    return V3_HEADLINE in values and not any(name in values for name in _V2_HEADLINES)


def is_for_amount(values: Container[str], column: str | None) -> bool:
    """Whether the column's figure is for the whole amount of the row that has `values`."""
    return column in _V3_ONLY or (column in _SHARED and _has_v3_headline(values))


def settle_basis(draft: Draft) -> None:
    """Puts every figure on one basis. Call it while the amount is in the row's own unit."""
    values = draft.values
    if (amount := values.get("amount", 1)) == 1 or not draft.extra_columns:
        return
    if doubt := _doubt(draft, amount):
        draft.cells.add(codes.BASIS_IN_DOUBT, *doubt)
    if draft.for_amount:
        # Multiplying is exact, and dividing the others might not be.
        for field in FIGURES:
            if values.get(field.name) and field.name not in draft.for_amount:
                values[field.name] = multiply(values[field.name], amount)
        values["basis"] = amount


def _doubt(draft: Draft, amount: Decimal) -> tuple[str, str] | None:
    """The column that casts doubt on the basis, and the message."""
    cells, headline = draft.cells, draft.values.get("pcf_excluding_biogenic")
    if headline is None:
        return None
    whole = "pcf_excluding_biogenic" in draft.for_amount
    if whole:
        columns = [c for f in (_AMOUNT, *FIGURES) for c in columns_for(f.name) if cells.get(c)]
        others = [column for column in columns if not is_for_amount(cells.values, column)]
        if str(cells.get("specversion")).startswith("2"):
            others.append("specversion")
    else:
        others = [column for column in cells.values if column in _V3_ONLY]
        if PROPERTY + HEADLINE in cells.values and str(cells.get("specversion")).startswith("3"):
            others.append("specversion")
    if others:
        cause = (
            f"the table mixes PACT v3, whose figures are for the whole amount, with v2 or CDM, "
            f"whose figures are for one unit. This column is of {'the latter' if whole else 'v3'}."
        )
        fix = "Use the names of one format throughout."
        if others[0] != "specversion" and others[0] not in columns_for("amount"):
            cause += f" Its {_readings(cells.get(others[0]), amount, not whole)}"
    elif HEADLINE not in cells.values and not whole:
        others = [column for column in _PREFIXED_V3 if column in cells.values]
        cause = "it has v3's name, but a column with the prefix is for one unit, as in CDM."
        fix = (
            f'If the figures are for the whole amount, take "{draft.settings.prefix}" off the '
            "headers. Otherwise use CDM's names, pcfexcludingbiogenic and unitaryproductamount."
        )
    if not others:
        return None
    return others[0], f"{cause} The headline {_readings(headline, amount, whole)} {fix}"


def _readings(figure: Decimal, amount: Decimal, whole: bool) -> str:
    for_all = f"for all {shown_cell(amount)} ({shown_cell(divide(figure, amount)[0])} for one)"
    for_one = f"for one unit ({shown_cell(multiply(figure, amount))} for all {shown_cell(amount)})"
    taken, other = (for_all, for_one) if whole else (for_one, for_all)
    return f"{shown_cell(figure)} was read as {taken}, and not as {other}."
