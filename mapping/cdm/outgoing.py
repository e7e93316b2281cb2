"""A footprint being written: its values go to real columns, to extra ones, or into findings."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from mapping.cdm import codes
from mapping.cdm.columns import Column
from mapping.cdm.draft import shown_cell
from mapping.cdm.extras import EXTRA_NAMES, PREFIX
from mapping.cdm.figures import FOOTPRINT
from mapping.cdm.notation import format_list, format_structure, tidy
from mapping.cdm.rows import Values
from mapping.findings import Code, Findings
from mapping.footprint import FIELDS, SPELLINGS, Footprint, Kind
from mapping.settings import MappingSettings

_FIELDS = {field.name: field for field in FIELDS}


class OutgoingRow:
    def __init__(
        self, footprint: Footprint, source: str, settings: MappingSettings, plain: bool
    ) -> None:
        self.footprint, self.settings, self.plain = footprint, settings, plain
        self.values: Values = {}
        self.findings = Findings(source)

    def add(self, code: Code, name: str, message: str) -> None:
        """`name` is the neutral field, which the finding spells as the input did."""
        self.findings.add(code, SPELLINGS[self.footprint.origin][name], message)

    def extra(self, name: str, value: Any, lost: str | None = "CDM has no column for it") -> None:
        """Fills the extra column. In plain tables it warns instead, if `lost` gives a cause."""
        if value is None or value == () or value == "":
            return
        if self.plain:
            if lost:
                self.add(codes.LEFT_OUT, name, f"{lost}, and extra columns are switched off.")
            return
        if _FIELDS[name].kind is Kind.STRUCTURE:
            value = format_structure(value)
        elif isinstance(value, tuple):
            value = format_list(value)
        elif isinstance(value, str):
            value = self._tidied(name, value)
        if value != "":
            self.values[EXTRA_NAMES[name][0]] = value

    def misfit(self, name: str, value: Any, cause: str) -> None:
        """For a value whose real column cannot take it."""
        self.extra(name, value, cause)
        if not self.plain:
            self.add(codes.TO_EXTRA, name, f"{cause}, so it is in {self.extra_name(name)}.")

    def extra_name(self, name: str) -> str:
        return self.settings.prefix + EXTRA_NAMES[name][0].removeprefix(PREFIX)

    def text(self, name: str, column: Column, text: str | None) -> str | None:
        """As much as the column takes. The caller puts what was cut into the extra column."""
        text = self._tidied(name, text or "")
        if column.length and len(text) > column.length:
            whole = "" if self.plain else f" All of it is in {self.extra_name(name)}."
            message = f"{len(text):,} characters were cut to the {column.length:,} that CDM takes."
            self.add(codes.CUT, name, message + whole)
            return text[: column.length].rstrip()
        return text or None

    def whole_text(self, name: str, column: Column) -> str | None:
        """A text field's cell. What is cut from it stays in the extra column."""
        value = getattr(self.footprint, name)
        text = self.text(name, column, value)
        if text and text != tidy(value):
            self.extra(name, tidy(value), None)
        return text

    def day(self, name: str, moment: datetime) -> date:
        """The day that the source wrote, which in UTC may be the one before or after."""
        local = self.footprint.local(moment)
        if moment.time() != time() or local.date() != moment.date():
            written = local.isoformat() if local.utcoffset() else shown_cell(moment)
            self.extra(name, moment, f"CDM keeps only the day of {written}")
        return local.date()

    def put(self, name: str, value: Decimal | int | bool | str | date | None) -> None:
        if value is not None:
            self.values[str(_FIELDS[name].cdm)] = value

    def _tidied(self, name: str, text: str) -> str:
        if (tidied := tidy(text)) != text:
            self.add(codes.TIDIED, name, "space around it was dropped, or its line ends became LF.")
        return tidied


def column_of(name: str) -> Column | None:
    """The field's column in the footprint's own row."""
    return FOOTPRINT.by_name.get(_FIELDS[name].cdm or "")
