"""What a row says of itself besides its values: its version, its deletion and its approval."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from mapping.cdm.columns import Column, Table, Type
from mapping.cdm.rows import Row
from mapping.files import codes
from mapping.files.cells.dates import date_readings
from mapping.files.tables.cell_reader import CellTrouble, read_cell
from mapping.files.tables.names import FOOTPRINTS, simplified
from mapping.files.tables.sheet import Line, Sheet
from mapping.files.tables.style import Style
from mapping.findings import Finding, Severity, errors

PENDING, APPROVED = 700610000, 700610001
APPROVAL = Column(
    "approvalstatus",
    "Approval status",
    Type.OPTION,
    options={PENDING: "Pending", APPROVED: "Approved"},
)
"""Sustainability Manager has this column, and CDM does not."""
DELETED = Column("IsDelete", "IsDelete", Type.BOOLEAN)

_DELETED_ON = Column("DeletedOn", "Deleted on", Type.TIME)


class Role(Enum):
    VERSION = auto()
    WRITTEN = auto()
    DELETION = auto()
    DELETION_TIME = auto()
    CHANGE = auto()
    IN_USE = auto()
    APPROVAL = auto()
    RELATED_APPROVAL = auto()
    STATE = auto()


_LABEL = "(?:name|label|odatacommunitydisplayv1formattedvalue)?"
_HEADERS = {
    Role.VERSION: "versionnumber|odataetag|commitversion",
    Role.WRITTEN: "sinkmodifiedon",
    Role.DELETION: "(?:msdyn)?(?:is(?:soft)?deleted?|(?:soft|fivetran)?deleted|deleted?flag)",
    Role.DELETION_TIME: "(?:msdyn|sdc|abcdc)?(?:deleted(?:on|at|date)|deletion(?:date|time))",
    Role.IN_USE: "(?:is)?active",
    Role.APPROVAL: f"(?:msdyn|data)?approval(?:status|state){_LABEL}",
    Role.STATE: f"(?:statecode|status(?:code|reason)?){_LABEL}",
}
_RELATED_APPROVAL = re.compile(
    r"[^.:@]+[.:] ?(?:msdyn_)?approval ?status|approval status \(.+\) \(.+\)", re.IGNORECASE
)
_WAITING = "pendingapproval approvalpending awaitingapproval notapproved unapproved"
_NOT_APPROVED = (
    f"{_WAITING} draft submitted inreview rejected no false "
    "ausstehend enattente pendiente pendente insospeso inbehandeling"
)
_APPROVED = "yes true ok genehmigt approuvé aprobado aprovado approvato goedgekeurd"
_APPROVALS = dict.fromkeys(_NOT_APPROVED.split(), PENDING) | dict.fromkeys(
    _APPROVED.split(), APPROVED
)
_SWITCHED_OFF = (
    "inactive inaktiv inactif inactivo inattivo inativo inactief "
    "deleted cancelled canceled void voided storniert"
)
_COUNTED = ("StationaryCombustion", "PurchasedGoodAndService", "Purchases", "ESG.FuelType")
"""Elsewhere an inactive row stays: it is still looked up, or it deprecates its footprint."""
_OFF_NUMBERS = {"statecode": "1", "statuscode": "2"}
_CHANGES = dict.fromkeys(("delete", "deleted", "2"), True) | dict.fromkeys(
    ("insert", "update", "upsert", "updatepreimage", "updatepostimage", "0", "1", "4"), False
)
"""Whether it is a deletion, in the words of Delta's change feed and Fabric's row markers."""
_VERSION = re.compile(r'(?:W/)?"?([0-9]{1,30})(?:\.0)?"?')
_YEAR = re.compile(r"(?<![0-9])[0-9]{4}(?![0-9])")
_GROUPING = re.compile(r"[,.'\s](?=[0-9]{3}(?![0-9]))")


@dataclass(slots=True)
class RowState:
    version: int | None = None
    written: datetime | None = None
    """When the lake took the change."""
    log: str | None = None
    """The lake's table, to which a row is appended for each change."""
    replaced: bool = False
    """A change feed's copy of the row as it was before an update."""
    deleted: bool = False
    pending: bool = False
    inactive: bool = False


def role_of(header: str) -> Role | None:
    if header.strip().lower() in ("_change_type", "__rowmarker__"):
        return Role.CHANGE  # A person's "Change type" may mean anything.
    name = simplified(header[:300])
    for role, pattern in _HEADERS.items():
        if re.fullmatch(pattern, name):
            return role
    return Role.RELATED_APPROVAL if _RELATED_APPROVAL.fullmatch(header[:300].strip()) else None


def _applies(role: Role, table: Table) -> bool:
    if role is Role.IN_USE and table is FOOTPRINTS:
        return True
    return role not in (Role.STATE, Role.IN_USE) or table.name in _COUNTED


class StateReader:
    def __init__(self, table: Table, sheet: Sheet, names: Mapping[str, str], style: Style) -> None:
        """`names` has what each header that fills none of the table's columns stands for."""
        self._sheet, self._style = sheet, style
        self._roles = {
            header: role
            for header, name in names.items()
            if (role := role_of(name)) and _applies(role, table)
        }
        self._off_numbers = {h: _OFF_NUMBERS.get(simplified(names[h])) for h in self._roles}
        self._log = sheet.source if Role.WRITTEN in self._roles.values() else None

    def read(self, line: Line, row: Row) -> RowState | None:
        """None if the row says nothing of itself. What is unclear is an error on the row."""
        if not self._roles or errors(line.findings):
            return None
        state, faults = RowState(log=self._log), list[tuple[Role, Finding]]()
        approvals: list[int | None] = []
        for header, role in self._roles.items():
            if (raw := line.cells.get(header)) is None:
                continue
            try:
                if role is Role.APPROVAL:
                    approvals.append(self._approval(raw))
                else:
                    self._take(state, header, role, raw)
            except CellTrouble as trouble:
                if trouble.code.severity is Severity.ERROR:
                    faults.append(
                        (role, trouble.code.at(line.source, header.strip(), str(trouble)))
                    )
        state.pending |= PENDING in approvals
        # Beside an option's number, its label may be in any language.
        unclear = [
            fault for role, fault in faults if role is not Role.APPROVAL or not any(approvals)
        ]
        row.findings = [*row.findings, *unclear]
        return None if state == RowState() else state

    def _take(self, state: RowState, header: str, role: Role, raw: object) -> None:
        text = str(raw).strip()
        if role is Role.VERSION:
            # A version that Excel has rounded, as in 6.4E+17, puts no rows in order.
            if found := _VERSION.fullmatch(_GROUPING.sub("", text)):
                state.version = int(found[1])
        elif role is Role.WRITTEN:
            readings = date_readings(text)
            if self._sheet.date_order and readings:
                state.written = readings.get(self._sheet.date_order)
            elif len(set(readings.values())) == 1:
                state.written = next(iter(readings.values()))
        elif role is Role.DELETION:
            state.deleted |= simplified(text) == "deleted" or bool(self._cell(raw, DELETED))
        elif role is Role.DELETION_TIME:
            state.deleted |= self._is_real_date(raw)
        elif role is Role.CHANGE:
            if (change := simplified(text.removesuffix(".0"))) not in _CHANGES:
                message = f'"{text[:60]}" is no known change. Write insert, update or delete.'
                raise CellTrouble(codes.UNREADABLE_CELL, message)
            state.deleted |= _CHANGES[change]
            state.replaced |= change == "updatepreimage"
        elif role is Role.IN_USE:
            state.inactive |= self._cell(raw, DELETED) is False
        elif role is Role.STATE:
            is_off = text.removesuffix(".0") == self._off_numbers[header]
            state.inactive |= is_off or simplified(text) in _SWITCHED_OFF.split()
            state.pending |= simplified(text) in _WAITING.split()
        elif self._approval(raw) == PENDING:
            message = "The row that it looks up awaits approval. Approve that row first."
            raise CellTrouble(codes.LOOKS_UP_PENDING, message)

    def _is_real_date(self, raw: object) -> bool:
        """Databases mark a live row with no date, or with their first or last possible one."""
        if year := _YEAR.search(str(raw)):
            return 1970 < int(year[0]) < 2999
        return self._cell(raw, _DELETED_ON) is not None

    def _approval(self, raw: object) -> int | None:
        value = _APPROVALS.get(simplified(str(raw))) or self._cell(raw, APPROVAL)
        return value if isinstance(value, int) else None

    def _cell(self, raw: object, column: Column) -> object:
        return read_cell(raw, column, self._sheet, self._style)
