"""The findings that reading and writing files can give."""

from mapping.findings import Code, Severity

ERROR, WARNING, NOTE = Severity.ERROR, Severity.WARNING, Severity.NOTE

ENCODING_ASSUMED = Code(
    "encoding-assumed",
    WARNING,
    "The file's encoding is in doubt, so accented letters may be wrong.",
)
UNREADABLE_INPUT = Code(
    "unreadable-input", ERROR, "One of the inputs, or a line of one, could not be used."
)
UNKNOWN_TABLE = Code(
    "unknown-table", WARNING, "A file or sheet is not a table that is used here, and was skipped."
)
FILE_SKIPPED = Code("file-skipped", NOTE, "A hidden sheet, or a file of another kind, was skipped.")
NO_FOOTPRINTS = Code("no-footprints", WARNING, "The list or table of footprints is empty.")
MORE_PAGES = Code("more-pages", WARNING, "A saved reply is one page of several.")
UNKNOWN_COLUMN = Code("unknown-column", WARNING, "A column is not understood, and was not used.")
ROW_SKIPPED = Code(
    "row-skipped",
    WARNING,
    "A row above the header, a total, a note, a struck-through row, or a related row whose lookup "
    "is spoilt, was not read.",
)
HIDDEN_READ = Code("hidden-read", WARNING, "Hidden rows, columns or sheets were read as records.")
EXAMPLE_READ = Code("example-read", WARNING, "A column that is headed as an example was read.")
STALE_FORMULAS = Code(
    "stale-formulas", WARNING, "A workbook was saved without working out its formulas again."
)
STATED_UNIT_USED = Code(
    "stated-unit-used", WARNING, "A number was read in the unit that its sheet states for it."
)
UNIT_IN_DOUBT = Code(
    "unit-in-doubt", ERROR, "A sheet states two units for a number, or one that cannot be used."
)
ROW_OUTDATED = Code(
    "row-outdated", NOTE, "Rows that are deleted, cancelled or have a later version were left out."
)
AWAITS_APPROVAL = Code("awaits-approval", NOTE, "Rows that await approval were left out.")
LOOKS_UP_PENDING = Code(
    "looks-up-pending", ERROR, "A row's product, account or footprint awaits approval."
)
OUR_DEFAULTS = Code("our-defaults", WARNING, "Our defaults filled another company's footprint.")
MISSHAPEN_ROW = Code("misshapen-row", ERROR, "A row's cells do not line up with the header.")
UNREADABLE_CELL = Code("unreadable-cell", ERROR, "A cell does not hold what its column takes.")
AMBIGUOUS_NUMBER = Code(
    "ambiguous-number", ERROR, "A number such as `1,234` has two readings, and nothing settles it."
)
AMBIGUOUS_DATE = Code(
    "ambiguous-date", ERROR, "A date such as `03/04/2024` has two readings, and nothing settles it."
)
STYLE_OVERRULED = Code(
    "style-overruled", WARNING, "The file shows another number or date style than the option says."
)
HALF_CONVERTED = Code(
    "half-converted",
    WARNING,
    "A workbook's numbers or dates are partly text, as when Excel opens another region's CSV file.",
)
BARE_FRACTION = Code(
    "bare-fraction", WARNING, "Among cells such as `60%`, a plain `0.55` was read as 0.55 %."
)
UNKNOWN_OPTION = Code("unknown-option", ERROR, "A cell is none of its option set's values.")
MANGLED_IDENTIFIER = Code(
    "mangled-identifier", ERROR, "A spreadsheet has made a number or a date of an identifier."
)
IDENTIFIER_REPAIRED = Code(
    "identifier-repaired",
    WARNING,
    "A CPC code or a GTIN was formatted as a number, as in `34,790`.",
)
REPEATED_ID = Code("repeated-id", WARNING, "Two PACT footprints in the inputs have the same id.")
UNFIT_FOR_PACT = Code(
    "unfit-for-pact",
    WARNING,
    "Neither PACT version can express a CDM row, so `import` would refuse it.",
)
CONFLICTING_CELLS = Code(
    "conflicting-cells", ERROR, "Two cells give different values for the same thing."
)
PLACEHOLDER_CELL = Code(
    "placeholder-cell",
    WARNING,
    "A cell such as `n/a`, where no free text belongs, was read as empty.",
)
TIME_DROPPED = Code(
    "time-dropped", WARNING, "A date column holds a time of day, and only the day was kept."
)
TOO_LONG_FOR_CELL = Code(
    "too-long-for-cell", ERROR, "A value is longer than the 32,767 characters of a workbook's cell."
)
