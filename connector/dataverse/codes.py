"""The kinds of finding about Dataverse."""

from mapping.findings import Code, Severity

_E, _W, _N = Severity.ERROR, Severity.WARNING, Severity.NOTE

REFUSED = Code("dataverse-refused", _E, "Dataverse refused a footprint. The next run tries again.")
NOT_OURS = Code("dataverse-not-ours", _E, "The row to be written lacks the connector's mark.")
SUPPLIERS_ROW = Code("dataverse-suppliers-row", _E, "Our row uses one that a supplier's data made.")
TOO_SMALL = Code("dataverse-too-small", _E, "The headline figure or amount would be stored as 0.")

NOT_WRITTEN = Code("dataverse-not-written", _W, "The environment has no place for a value.")
ROUNDED = Code("dataverse-rounded", _W, "A value was rounded to the precision of its column.")
ROUNDED_TO_ZERO = Code("dataverse-rounded-to-zero", _W, "A figure is too small, and became 0.")
CUT = Code("dataverse-text-cut", _W, "Text was cut to the length of its column.")
REPLACED = Code("dataverse-figure-replaced", _W, "A supplier's row held another figure before.")

REUSED = Code(
    "dataverse-row-reused", _N, "An existing account, product or item was linked, unchanged."
)
RENAMED = Code("dataverse-name-taken", _N, "A new row got a longer name, since its own was taken.")
AMOUNT_OF_ONE = Code("dataverse-amount-of-one", _N, "The amount was written as 1, as is set.")
