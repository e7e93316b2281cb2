"""Dates and times as people and spreadsheets write them."""

import re
import unicodedata
from datetime import UTC, datetime, timedelta, timezone
from functools import lru_cache

from mapping.files.cells.values import DateOrder

# English, German, French, Spanish, Italian, Portuguese, Dutch and the Nordic languages.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_TIME = re.compile(
    r"(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.? ?m\.?)?"
    r" ?(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$",
    re.ASCII,
)
_YEAR_FIRST = re.compile(
    r"(\d{4})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?|(\d\d)(\d\d))", re.ASCII
)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?", re.ASCII)
_SHORT = re.compile(r"\s*(\d\d)[-/.] ?(\d\d?)[-/.] ?0[1-9](?!\d)", re.ASCII)
_WEEKDAY = re.compile(r"^[a-z-]+\.?,? (?=.*[a-z]{3})")
"""In any language: a first word that another follows."""
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|del|den|le)\b")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?", re.ASCII)
_POWERSHELL = re.compile(r"/date\((\d{1,14})(?:[+-]\d{4})?\)/", re.ASCII)

Readings = dict[DateOrder, datetime]


@lru_cache(maxsize=4096)
def date_readings(text: str) -> Readings:
    """What the text means in each order that it fits. A time with no offset is in UTC."""
    if len(text) > 80 or may_start_with_year(text):
        return {}
    unaccented = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = " ".join("".join(unaccented).lower().split())
    clock = _TIME.search(text)
    readings = {}
    for order, (year, month, day) in _days(text[: clock.start()] if clock else text).items():
        try:
            readings[order] = _at_time(datetime(year, month, day, tzinfo=UTC), clock)
        except (ValueError, OverflowError):
            continue
    return readings


def counted_date(text: str, from_1904: bool = False) -> datetime | None:
    """Excel's count of days, for 1954 to 2119, or PowerShell's count of milliseconds."""
    if found := _POWERSHELL.fullmatch(text.lower()):
        return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=int(found[1]))
    if _SERIAL.fullmatch(text) and 20_000 <= (days := float(text.replace(",", "."))) < 80_000:
        return _day_zero(from_1904) + timedelta(seconds=round(days * 86_400))
    return None


def day_count(moment: datetime, from_1904: bool) -> int:
    """The number that Excel keeps for the day."""
    return (moment.date() - _day_zero(from_1904).date()).days


def _day_zero(from_1904: bool) -> datetime:
    return datetime(1904, 1, 1, tzinfo=UTC) if from_1904 else datetime(1899, 12, 30, tzinfo=UTC)


def may_start_with_year(text: str) -> bool:
    """`25-01-01` is likelier 1 January 2025 than a day of 2001, and settles no order."""
    found = _SHORT.match(text)
    return bool(found and int(found[1]) > 12 >= int(found[2]))


def is_dotted(text: str) -> bool:
    """Everywhere that dates are written as `03.04.2024`, the day comes first."""
    return bool(re.match(r"\s*\d\d?\.", text))


def _days(text: str) -> dict[DateOrder, tuple[int, int, int]]:
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), _year(found[4])
        return {"dmy": (year, second, first), "mdy": (year, first, second)}
    if found := _YEAR_FIRST.fullmatch(text):
        day = (int(found[1]), int(found[2] or found[4]), int(found[3] or found[5]))
        return {"dmy": day, "mdy": day}
    spelled = _spelled_out(_WEEKDAY.sub("", _FILLER.sub(" ", text)))
    return {"dmy": spelled, "mdy": spelled} if spelled else {}


def _spelled_out(text: str) -> tuple[int, int, int] | None:
    words, numbers = re.findall(r"[a-z]+", text), re.findall(r"[0-9]+", text)
    if len(words) != 1 or len(words[0]) < 3 or len(numbers) != 2:
        return None
    months = [n for n, names in enumerate(_MONTHS, 1) if f" {words[0]}" in f" {names}"]
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    if len(months) != 1 or len(year) not in (2, 4):
        return None
    return _year(year), months[0], int(day)


def _year(digits: str) -> int:
    if len(digits) == 4:
        return int(digits)
    return int(digits) + (2000 if int(digits) < 70 else 1900)


def _at_time(day: datetime, clock: re.Match[str] | None) -> datetime:
    if not clock:
        return day
    hour, minute, second, fraction, half, sign, hours, minutes = clock.groups("")
    if half and not 1 <= int(hour) <= 12:
        raise ValueError("no such hour")
    offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
    return day.replace(
        hour=int(hour) % 12 + (12 if half == "p" else 0) if half else int(hour),
        minute=int(minute),
        second=int(second or 0),
        microsecond=int(fraction[:6].ljust(6, "0")),
        tzinfo=timezone(-offset if sign == "-" else offset),
    )
