"""A file's number and date style, decided from all of its cells."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from mapping.cdm.columns import Type
from mapping.files import codes
from mapping.files.dates import date_readings, is_dotted
from mapping.files.numbers import number_readings
from mapping.files.sheet import DateOrder, DecimalMark
from mapping.findings import Finding
from mapping.settings import MappingSettings

S = TypeVar("S", DecimalMark, DateOrder)


@dataclass(slots=True)
class Evidence(Generic[S]):
    option: str
    stated: S | None
    shown: dict[S, str] = field(default_factory=dict)
    """For each style, the first cell that can be read in no other."""
    overruled: bool = False

    def note(self, readings: Mapping[S, object], text: str, source: str) -> None:
        if len(readings) == 1 and (style := next(iter(readings))) not in self.shown:
            self.shown[style] = f'"{text}" in {source}'

    def settle(self, usual: S | None) -> S | None:
        """What the file shows, else what the user states. `usual` is the format's custom."""
        if len(self.shown) == 1:
            style = next(iter(self.shown))
            self.overruled |= self.stated not in (None, style)
            return style
        return self.stated or (None if self.shown else usual)

    def advice(self, choices: str) -> str:
        mixed = " and ".join(self.shown.values())
        cause = f"The file mixes both styles: {mixed}" if mixed else "No other cell settles it"
        setting = self.option.removeprefix("--").replace("-", "_")
        return f"{cause}. Pass {self.option} {choices}, or set {setting} under [mapping]."


class Style:
    def __init__(self, settings: MappingSettings) -> None:
        self.numbers = Evidence[DecimalMark]("--decimal-mark", settings.decimal_mark)
        self.dates = Evidence[DateOrder]("--date-order", settings.date_order)
        self.dotted_dates = Evidence[DateOrder]("--date-order", None)

    def survey(self, kind: Type, text: str, source: str) -> None:
        if kind in (Type.DECIMAL, Type.INTEGER):
            self.numbers.note(number_readings(text), text, source)
        elif kind in (Type.DATE, Type.TIME):
            self.of_date(text).note(date_readings(text), text, source)

    def of_date(self, text: str) -> Evidence[DateOrder]:
        """Dotted dates are judged apart: `31.12.2024` says nothing of who typed `03/04/2024`."""
        return self.dotted_dates if is_dotted(text) else self.dates

    def findings(self, source: str) -> list[Finding]:
        return [
            codes.STYLE_OVERRULED.at(
                source,
                "",
                f"{evidence.option} {evidence.stated} was not followed, because "
                f"{', '.join(evidence.shown.values())} shows the other style.",
            )
            for evidence in (self.numbers, self.dates)
            if evidence.overruled
        ]
