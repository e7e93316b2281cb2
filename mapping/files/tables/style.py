"""A file's number and date style, decided from all of its cells."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Generic, TypeVar

from mapping.cdm.columns import Type
from mapping.files import codes
from mapping.files.cells.dates import date_readings, is_dotted
from mapping.files.cells.numbers import number_readings
from mapping.files.cells.values import DateOrder, DecimalMark
from mapping.findings import Finding
from mapping.settings import MappingSettings

S = TypeVar("S", DecimalMark, DateOrder)


@dataclass(slots=True)
class Evidence(Generic[S]):
    option: str
    stated: S | None
    shown: dict[S, str] = field(default_factory=dict)
    """For each style, the first cell that can be read in no other."""
    overruled: str = ""
    """The cell that prevailed over what the user states."""

    def note(self, readings: Mapping[S, object], text: str, source: str) -> None:
        if len(readings) == 1 and (style := next(iter(readings))) not in self.shown:
            self.shown[style] = f'"{text}" in {source}'

    def settle(self, usual: S | None) -> S | None:
        """What the file shows, else what the user states. `usual` is the format's custom."""
        if len(self.shown) == 1:
            style = next(iter(self.shown))
            if self.stated not in (None, style):
                self.overruled = self.shown[style]
            return style
        return self.stated or (None if self.shown else usual)

    def advice(self, choices: str) -> str:
        mixed = " and ".join(self.shown.values())
        causes = (
            "No other cell settles it",
            "Its format says one, and {} the other",
            "The file mixes both styles: {}",
        )
        cause = causes[len(self.shown)].format(mixed)
        setting = self.option.removeprefix("--").replace("-", "_")
        return f"{cause}. Pass {self.option} {choices}, or set {setting} under [mapping]."


@dataclass(slots=True)
class Conversion:
    """Excel opens a CSV file by its own region's rules, and leaves as text what does not fit.

    So `31/03/2025` stays text where `01/04/2025` becomes 4 January, and `0.5` stays text where
    `2.153` becomes 2153. LibreOffice also makes 215 of `0.215`.
    """

    suspect: str = ""
    """The first number or date cell that could have come about so."""
    ruled_out: bool = False
    """Another could not have."""

    def note(self, shown: str, *, suspect: bool, rules_out: bool) -> None:
        self.suspect = self.suspect or (shown if suspect else "")
        self.ruled_out |= rules_out

    def findings(self, source: str, texts: Iterable[str], what: str) -> Iterator[Finding]:
        if self.suspect and not self.ruled_out and (text := next(iter(texts), None)):
            message = (
                f"{text} is text, but {self.suspect} is not. If this came from a CSV file of "
                f"another region, Excel may have {what}, there or in any cell that is not text. "
                "Check them, or use the CSV file."
            )
            yield codes.HALF_CONVERTED.at(source, "", message)


class Style:
    def __init__(self, settings: MappingSettings) -> None:
        self.numbers = Evidence[DecimalMark]("--decimal-mark", settings.decimal_mark)
        self.dates = Evidence[DateOrder]("--date-order", settings.date_order)
        self.dotted_dates = Evidence[DateOrder]("--date-order", settings.date_order)
        self._number_cells, self._date_cells = Conversion(), Conversion()

    def survey(self, kind: Type, cell: str | float | date, source: str) -> None:
        is_number = kind in (Type.DECIMAL, Type.INTEGER)
        if isinstance(cell, str):
            if is_number:
                self.numbers.note(number_readings(cell), cell, source)
            else:
                self.of_date(cell).note(date_readings(cell), cell, source)
        elif isinstance(cell, date) and not is_number:
            shown = f"{cell.day} {cell:%B %Y} in {source}"
            self._date_cells.note(shown, suspect=cell.day != cell.month, rules_out=cell.day > 12)
        elif isinstance(cell, float) and kind is Type.DECIMAL:
            shown = f"{cell:.0f} in {source}"
            self._number_cells.note(shown, suspect=cell != 0, rules_out=cell % 1 != 0)

    def of_date(self, text: str) -> Evidence[DateOrder]:
        """Dotted dates are judged apart: `31.12.2024` says nothing of who typed `03/04/2024`."""
        return self.dotted_dates if is_dotted(text) else self.dates

    def date_order(self, text: str) -> DateOrder | None:
        """An option that is meant for `03/04/2024` must not turn `03.04.2024` round."""
        evidence = self.of_date(text)
        if is_dotted(text) and not evidence.shown:
            if evidence.stated == "mdy":
                evidence.overruled = evidence.overruled or f'"{text}", with its dots,'
            return "dmy"
        return evidence.settle(None)

    def findings(self, source: str) -> list[Finding]:
        dates = (*self.dates.shown.values(), *self.dotted_dates.shown.values())
        converted = [
            *self._date_cells.findings(source, dates, "swapped days and months"),
            *self._number_cells.findings(
                source,
                self.numbers.shown.values(),
                "taken a decimal mark for a thousands separator",
            ),
        ]
        return converted + [
            codes.STYLE_OVERRULED.at(
                source,
                "",
                f"{evidence.option} {evidence.stated} was not followed, because "
                f"{evidence.overruled} shows the other style.",
            )
            for evidence in (self.numbers, self.dates, self.dotted_dates)
            if evidence.overruled
        ]
