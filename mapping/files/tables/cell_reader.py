"""One cell, from whatever the file holds to its column's type."""

import re
import unicodedata
from datetime import UTC, date, datetime, time
from decimal import Decimal

from mapping import jsontext
from mapping.cdm.columns import Column, Type
from mapping.cdm.extras import EXTRA_COLUMNS
from mapping.cdm.rows import Cell
from mapping.decimals import plain, within_limits
from mapping.files import codes
from mapping.files.cells.apostrophes import ROUNDED_CODE, SPREADSHEET_ERROR, unguard
from mapping.files.cells.dates import counted_date, date_readings, day_count, may_start_with_year
from mapping.files.cells.numbers import from_float, number_readings
from mapping.files.cells.values import Broken, Formatted, Percent
from mapping.files.tables.names import simplified
from mapping.files.tables.sheet import Sheet
from mapping.files.tables.style import Style
from mapping.findings import Code

_YES = "true yes y 1 x ja j wahr waar oui vrai si sí sì sim vero verdadero verdadeiro kyllä tak ano"
_NO = "false no n 0 nein falsch onwaar non faux falso não nee nej nei ei nie ne"
_BOOLEANS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_OTHER_LABELS = {
    "Active": "aktiv actif activo attivo ativo actief",
    "Inactive": "deprecated inaktiv inactif inactivo inattivo inativo inactief",
    "EPD": "epdinternational",
    "GHG Protocol Product standard": "ghgpproduct",
    "ISO Standard 14067": "iso14067 isonorm14067 normeiso14067 normaiso14067",
    "ISO Standard 14044": "iso14044 iso1404044 isonorm14044 normeiso14044 normaiso14044",
}
_PLACEHOLDERS = {"n/a", "n.a.", "na", "null", "none", "nan", "-", "--", "\u2013", "\u2014"}
_CODE_COLUMN = re.compile(r"(?:ids?|number|identifier|cpc|classifications)$", re.IGNORECASE)
_CLAIM_COLUMN = re.compile(r"(?:ids?|number|identifier|providername)$", re.IGNORECASE)
_DIGIT_CODES = ("productcategorycpc", "globaltradeitemnumber")
_DRESSED = re.compile(r"([0-9]{3,})[.,]0|[1-9][0-9]{0,2}(?:[,.'\s][0-9]{3})+")
_GUID = re.compile(r"\{?([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\}?", re.IGNORECASE)
_AS_TEXT = "Format the column as Text, and type or paste the value again."


class CellTrouble(Exception):
    """`value` is what a warning leaves of the cell."""

    def __init__(self, code: Code, message: str, value: Cell | None = None) -> None:
        super().__init__(message)
        self.code, self.value = code, value


def is_guid(text: str) -> bool:
    return bool(_GUID.fullmatch(text))


def is_percentage(column: Column) -> bool:
    name = column.name.lower()
    return column.high == 100 or name.endswith(("percent", "share", "biogenicemissionfactor"))


def read_cell(raw: object, column: Column, sheet: Sheet, style: Style) -> Cell | None:
    """None for an empty cell. Raises `CellTrouble`."""
    if isinstance(raw, Broken):
        raise CellTrouble(codes.UNREADABLE_CELL, raw.reason)
    if isinstance(raw, Formatted):
        raw = raw.number
    if isinstance(raw, float | Decimal) and not within_limits(Decimal(str(raw))):
        raise _unreadable(raw, "is too large or too small a number")
    if isinstance(raw, str) and not sheet.verbatim:
        raw, literal = unguard(raw)
        if not literal and SPREADSHEET_ERROR.fullmatch(raw):
            raise _unreadable(raw, "is a spreadsheet's error. Mend the formula, or type the value")
        if not literal and _is_text(column) and ROUNDED_CODE.fullmatch(raw):
            raise _mangled(raw)
        if not literal and (digits := _dressed_code(raw, column)):
            message = f'"{raw}" is a code that was formatted as a number. It was read as {digits}.'
            raise CellTrouble(codes.IDENTIFIER_REPAIRED, message, digits)
    if isinstance(raw, str) and raw.strip().lower() in _PLACEHOLDERS and not _takes_any(column):
        raise CellTrouble(codes.PLACEHOLDER_CELL, f'"{raw.strip()}" was read as an empty cell.')
    if _is_text(column):
        return _text(raw, column) or None
    if isinstance(raw, str):
        if not (raw := raw.strip()):
            return None
    elif isinstance(raw, float):
        raw = from_float(raw)
    match column.type:
        case Type.DECIMAL:
            number = _number(raw, column, sheet, style)
            if column.name in sheet.in_percent and 0 < number < 1 and not str(raw).endswith("%"):
                message = (
                    f"{plain(number)} was read as {plain(number)} %, but other cells of its column "
                    "have a percent sign, so it may be a fraction. Give it the sign too."
                )
                raise CellTrouble(codes.BARE_FRACTION, message, number)
            return number
        case Type.INTEGER:
            number = _number(raw, column, sheet, style)
            if number != number.to_integral_value():
                raise _unreadable(raw, "is not a whole number")
            return int(number)
        case Type.BOOLEAN:
            return _boolean(raw)
        case Type.OPTION:
            return _option(raw, column)
        case _:
            moment = _moment(raw, sheet, style)
            _check_not_a_year(moment, raw, sheet)
            return _day_or_time(moment, raw, column)


def _is_text(column: Column) -> bool:
    return column.type in (Type.TEXT, Type.KEY, Type.LOOKUP)


def _takes_any(column: Column) -> bool:
    """Elsewhere, `n/a` would make two products one, or state that a footprint is verified."""
    return _is_text(column) and not (column.type is Type.KEY or _CLAIM_COLUMN.search(column.name))


def _dressed_code(text: str, column: Column) -> str | None:
    """The digits of `34,790`, `34790.0` or wide ones, in a column of all-digit codes."""
    if not column.name.endswith(_DIGIT_CODES):
        return None
    narrow = unicodedata.normalize("NFKC", text)
    if found := _DRESSED.fullmatch(narrow):
        return found[1] or re.sub(r"\D", "", narrow)
    return narrow if narrow != text and narrow.isdecimal() else None


def _text(raw: object, column: Column) -> str:
    is_code = column.type is Type.KEY or bool(_CODE_COLUMN.search(column.name))
    if isinstance(raw, str):
        if is_code and ROUNDED_CODE.fullmatch(raw):
            raise _mangled(raw)
        if column.type is Type.TEXT:
            return raw
        guid = _GUID.fullmatch(raw.strip())
        return guid[1].lower() if guid else raw.strip()
    if isinstance(raw, list | dict):
        if column.name not in EXTRA_COLUMNS:
            raise _unreadable(raw, "is a list or an object, where text belongs")
        return jsontext.dumps(raw).decode()
    if isinstance(raw, float):
        text = plain(from_float(raw))
        # Excel keeps 15 digits, and only 6 of a long number that went through a CSV file.
        if is_code and abs(raw) >= 1e11 and (abs(raw) >= 1e15 or len(text.rstrip("0")) <= 6):
            raise _mangled(text)
        return text
    if isinstance(raw, Decimal):
        if is_code and "E+" in str(raw):
            raise _mangled(raw)
        return plain(raw)
    if is_code and isinstance(raw, date):
        message = f"The spreadsheet has turned this identifier into the date {raw}. {_AS_TEXT}"
        raise CellTrouble(codes.MANGLED_IDENTIFIER, message)
    return str(raw)


def _number(raw: object, column: Column, sheet: Sheet, style: Style) -> Decimal:
    if isinstance(raw, Percent | str) and str(raw).endswith("%") and not is_percentage(column):
        raise _unreadable(raw, "is a percentage, and this column takes a plain number")
    if isinstance(raw, Percent):
        return raw.shown
    if isinstance(raw, int | Decimal) and not isinstance(raw, bool):
        return Decimal(raw)
    readings = number_readings(raw) if isinstance(raw, str) else {}
    if isinstance(raw, date):
        cause = "is a date, which Excel may have made of a number such as 1.5. Type it again"
        raise _unreadable(raw, cause)
    if not readings:
        raise _unreadable(raw, "is not a number. Write digits alone, such as 1234.5, with no unit")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    has_point = "." in str(raw)
    if has_point and sheet.decimal_mark:
        # A decimal comma shows that a person has been at the file, so its format no longer tells.
        mark = style.numbers.stated if "comma" in style.numbers.shown else sheet.decimal_mark
    else:
        mark = style.numbers.settle("point" if has_point and sheet.usual_point else None)
    if mark:
        return readings[mark]
    raise CellTrouble(
        codes.AMBIGUOUS_NUMBER,
        f'"{raw}" is {readings["point"]} if the decimal mark is a point, and {readings["comma"]} '
        f"if it is a comma. {style.numbers.advice('point or comma')}",
    )


def _boolean(raw: object) -> bool:
    answer = _BOOLEANS.get(str(raw).lower().removesuffix(".0"))
    if answer is None:
        raise _unreadable(raw, "is neither Yes nor No")
    return answer


def _option(raw: object, column: Column) -> int:
    text = simplified(str(raw))
    for value, label in column.options.items():
        if text == simplified(label) or text in _OTHER_LABELS.get(label, "").split():
            return value
    # With an exponent, 700610001 has been rounded to 7.0061E+08, which is another option.
    if "e" not in text:
        for number in number_readings(str(raw)).values():
            if number in column.options:
                return int(number)
    valid = ", ".join(f"{label} ({value})" for value, label in column.options.items())
    raise CellTrouble(codes.UNKNOWN_OPTION, f"{_quoted(raw)} is not one of: {valid}.")


def _moment(raw: object, sheet: Sheet, style: Style) -> datetime:
    if isinstance(raw, datetime):
        return raw if raw.tzinfo else raw.replace(tzinfo=UTC)
    if isinstance(raw, date):
        return datetime.combine(raw, time(), UTC)
    text = str(raw)
    readings = date_readings(text)
    if not readings:
        if counted := counted_date(text, sheet.days_from_1904):
            return counted
        if may_start_with_year(text):
            message = f'"{raw}" could start or end with its year. Write it as 2025-01-31.'
            raise CellTrouble(codes.AMBIGUOUS_DATE, message)
        raise _unreadable(raw, "is not a date. Write it as 2025-01-31")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if order := sheet.date_order or style.date_order(text):
        return readings[order]
    advice = style.of_date(text).advice("dmy or mdy")
    day_first, month_first = (f"{m.day} {m:%B %Y} ({m.date()})" for m in readings.values())
    raise CellTrouble(
        codes.AMBIGUOUS_DATE,
        f'"{raw}" could be {day_first} or {month_first}. {advice}',
    )


def _check_not_a_year(moment: datetime, raw: object, sheet: Sheet) -> None:
    """2024, typed into a date cell, is the 2024th day. A CSV file saved from it has that day."""
    if moment.year > 1910 or sheet.verbatim:
        return
    days = day_count(moment, sheet.days_from_1904)
    if 1950 <= days <= 2150 or (isinstance(raw, date) and 0 <= days < 1950):
        cause = f"is what a date cell makes of the number {days}. Write the whole date"
        raise _unreadable(moment.date(), f"{cause}, as {days if days >= 1950 else 2025}-01-01")


def _day_or_time(moment: datetime, raw: object, column: Column) -> date | datetime:
    if column.type is Type.DATE and moment.time() == time():
        return moment.date()
    # Dataverse shows the day of this column, but keeps the time of an imported row's creation.
    if column.type is Type.DATE and column.name != "overriddenCreatedOn":
        raise CellTrouble(
            codes.TIME_DROPPED,
            f"{_quoted(raw)} has a time of day, and was read as {moment.date()}. Check the day: "
            "Dataverse shifts some dates by their author's time zone.",
            moment.date(),
        )
    try:
        return moment.astimezone(UTC)
    except OverflowError:
        raise _unreadable(raw, "is outside the years 1 to 9999") from None


def _quoted(raw: object) -> str:
    text = jsontext.dumps(raw).decode() if isinstance(raw, list | dict) else str(raw)
    return f'"{text[:60]}..."' if len(text) > 60 else f'"{text}"'


def _unreadable(raw: object, cause: str) -> CellTrouble:
    return CellTrouble(codes.UNREADABLE_CELL, f"{_quoted(raw)} {cause}.")


def _mangled(raw: object) -> CellTrouble:
    message = f'"{raw}" is an identifier that Excel has rounded, so its digits are lost. {_AS_TEXT}'
    return CellTrouble(codes.MANGLED_IDENTIFIER, message)
