"""Which of a table's rows count, whatever files they are spread over and in whatever order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from mapping.cdm.columns import Table
from mapping.cdm.related import is_active, name_folded
from mapping.cdm.rows import Row
from mapping.files import codes
from mapping.files.tables.names import FOOTPRINTS
from mapping.files.tables.row_states import RowState
from mapping.findings import Finding
from mapping.identifiers import as_uuid

_SAYS_NOTHING = RowState()


@dataclass(slots=True)
class LeftOut:
    places: set[int] = field(default_factory=set)
    pending: dict[str, str] = field(default_factory=dict)
    """By key and by name, each row that awaits approval and has no approved twin, in words."""
    withdrawn: list[str] = field(default_factory=list)
    """The keys of footprint rows that were deleted, or that await approval and are inactive."""
    findings: list[Finding] = field(default_factory=list)


def left_out(table: Table, rows: Sequence[Row], states: dict[int, RowState]) -> LeftOut:
    """`states` are by place. Rows that share a key and cannot be put in order all stay."""
    result = LeftOut()
    latest: dict[object, list[int]] = {}
    for place, row in enumerate(rows):
        key = row.values.get(table.key.name)
        latest.setdefault(place if key is None else name_folded(key), []).append(place)
    older, deleted, pending, inactive = (list[int]() for _ in range(4))
    for identity, places in latest.items():
        current = _current(places, states)
        older += set(places).difference(current)
        for place in current:
            state = states.get(place, _SAYS_NOTHING)
            if state.deleted or state.pending or state.inactive:
                (deleted if state.deleted else pending if state.pending else inactive).append(place)
                is_off = state.deleted or state.inactive or _is_switched_off(rows[place])
                if table is FOOTPRINTS and is_off and (key := as_uuid(str(identity))):
                    result.withdrawn.append(key)
    result.places = {*older, *deleted, *pending, *inactive}
    for place in pending:
        row = rows[place]
        named = f'"{row.values["name"]}" ({row.source})' if "name" in row.values else row.source
        result.pending |= dict.fromkeys(_references(table, row), named)
    for place, row in enumerate(rows) if pending else ():
        for reference in () if place in result.places else _references(table, row):
            result.pending.pop(reference, None)

    def tell(places: list[int], why: str) -> None:
        if places:
            message = _summary(table, len(places), why)
            result.findings.append(codes.ROW_OUTDATED.at(rows[min(places)].source, "", message))

    def outside_a_lake(places: list[int]) -> list[int]:
        """A lake keeps every change, so there such rows are no news."""
        return [place for place in places if not states.get(place, _SAYS_NOTHING).log]

    if pending:
        result.findings.append(pending_note(table, rows[min(pending)].source, len(pending)))
    tell(outside_a_lake(deleted), "as deleted")
    tell(outside_a_lake(older), "for a later version or a deletion")
    tell(inactive, "as inactive or cancelled")
    if table is FOOTPRINTS:
        for place in (
            each for each in deleted + inactive if table.key.name not in rows[each].values
        ):
            message = (
                "It is marked as not in use, but has no key, so it withdraws nothing. If it was "
                "published, take the mark off and set its status to Inactive."
            )
            result.findings.append(codes.ROW_SKIPPED.at(rows[place].source, "", message))
    return result


def pending_note(table: Table, first: str, count: int) -> Finding:
    return codes.AWAITS_APPROVAL.at(first, "", _summary(table, count, "as pending approval"))


def _summary(table: Table, count: int, why: str) -> str:
    if count == 1:
        return f"1 row of {table.entity} was left out {why}."
    return f"{count:,} rows of {table.entity} were left out {why}. This is the first."


def _current(places: list[int], states: dict[int, RowState]) -> list[int]:
    """Of the rows with one key: those that no other row is known to come after."""
    known = {place: states.get(place, _SAYS_NOTHING) for place in places}
    known = {place: state for place, state in known.items() if not state.replaced}
    if len(known) <= 1:
        return list(known)
    versions = [state.version for state in known.values() if state.version is not None]
    highest = max(versions, default=None)
    known = {p: state for p, state in known.items() if state.version in (None, highest)}
    last = max((state.written for state in known.values() if state.written), default=None)
    known = {p: state for p, state in known.items() if state.written in (None, last)}
    # A deletion may come with no version, or with that of the row that it deletes.
    if deletions := [place for place, state in known.items() if state.deleted]:
        return deletions[-1:]
    return sorted({state.log or place: place for place, state in known.items()}.values())


def _is_switched_off(row: Row) -> bool:
    statuses = FOOTPRINTS.by_name["footprintstatus"].options
    status = row.values.get("footprintstatus")
    return not is_active(row) or (isinstance(status, int) and statuses.get(status) == "Inactive")


def _references(table: Table, row: Row) -> Iterator[str]:
    return (
        name_folded(row.values[name]) for name in (table.key.name, "name") if name in row.values
    )
