"""The one query that decides which own footprints a partner gets."""

from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from operator import eq, ge, gt, le, lt
from typing import Any, Literal, NamedTuple

from sqlalchemy import (
    BigInteger,
    ColumnElement,
    FromClause,
    Text,
    bindparam,
    case,
    exists,
    literal_column,
    select,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from connector.store.column_types import microseconds
from connector.store.repository import Query
from connector.store.schema import (
    KIN_TERMS,
    KIN_TIMES,
    WITHIN_KIN,
    fetches,
    grants,
    kins,
    own,
    own_bodies,
    own_terms,
    withdrawals,
)
from connector.store.summaries import term
from mapping.footprint import Version
from mapping.pact.criteria import Criteria

Operator = Literal["eq", "lt", "le", "gt", "ge"]
_OPERATORS = {"eq": eq, "lt": lt, "le": le, "gt": gt, "ge": ge}
_TERMS = ("product", *KIN_TERMS)
_WALKED_FIRST = ("product", "shares", *_TERMS[1:], "status")
"""Shares come early, so that a partner's query costs no more than what is shared with it."""
_STATUSES = {"active": "Active", "deprecated": "Deprecated"}

FEW = 1000
"""So many matches are sooner gathered and sorted than found by walking through the store."""

Shape = tuple[tuple[str, Operator, int], ...]
"""Conditions without their values: the field, the operator, and how many values there are."""


class Condition(NamedTuple):
    """A kind of term, or `status`, has one of the values; or a time column compares with one."""

    field: str
    operator: Operator
    values: tuple[str | datetime, ...]


def conditions_of(criteria: Criteria) -> list[Condition]:
    conditions = [
        Condition(field, "eq", values)
        for field, values in (
            ("product", criteria.product_ids),
            ("company", criteria.company_ids),
            ("geography", criteria.geographies),
            ("classification", criteria.classifications),
            ("status", criteria.statuses),
        )
        if values
    ]
    if moment := criteria.valid_on:
        conditions += [Condition("valid_from", "le", (moment,))]
        conditions += [Condition("valid_until", "ge", (moment,))]
    if moment := criteria.valid_after:
        conditions += [Condition("valid_from", "gt", (moment,))]
    if moment := criteria.valid_before:
        conditions += [Condition("valid_until", "lt", (moment,))]
    return conditions


def split(conditions: Sequence[Condition]) -> tuple[Shape, dict[str, Any]]:
    """The shape, and the values under the names that `selection` and `narrowest` bind."""
    parameters: dict[str, Any] = {"few": FEW}
    for index, (field, _, values) in enumerate(conditions):
        for place, value in enumerate(values):
            parameters[f"v{index}_{place}"] = _stored(field, value)
    return tuple((field, how, len(values)) for field, how, values in conditions), parameters


def _stored(field: str, value: str | datetime) -> str | int:
    if isinstance(value, datetime):
        return microseconds(value)
    return _STATUSES.get(value.casefold(), "") if field == "status" else term(value)


def granted(partner: Any, seq: ColumnElement[int]) -> ColumnElement[bool]:
    return exists().where(grants.c.partner_id == partner, grants.c.seq == seq)


def not_withheld(partner: Any, seq: ColumnElement[int]) -> ColumnElement[bool]:
    """Whatever is shared, a withdrawn footprint is only for a partner who has had it."""
    had = exists().where(fetches.c.seq == withdrawals.c.seq, fetches.c.partner_id == partner)
    withheld = withdrawals.c.purged | ~had.correlate_except(fetches)
    return seq.not_in(select(withdrawals.c.seq).where(withheld))


@lru_cache(maxsize=256)
def narrowest(sees_all: bool, shape: Shape) -> Query | None:
    """The number of a condition that few footprints meet, or else NULL, to give to `selection`.

    One past the last stands for the conditions together.
    None where one index settles the query. Neither database can tell this from its statistics,
    since a query is planned once for all values.
    """
    sets = _sets(sees_all, shape)
    by_product = any(each.field == "product" for each in sets)
    if by_product or not sets or (len(sets) == 1 and sets[0].in_order):
        return None
    ranges = [each.members.order_by(*each.key) for each in sets] + _together(shape)
    beyond = (members.offset(bindparam("few")).limit(1) for members in ranges)
    return select(case(*((one.scalar_subquery().is_(None), n) for n, one in enumerate(beyond))))


@lru_cache(maxsize=256)
def selection(version: Version, sees_all: bool, shape: Shape, narrow: int | None = None) -> Query:
    """`seq` and `body`, for the parameters `partner`, `after`, `until` and `limit`.

    It gathers the matches of one narrow condition, or else walks one index in the order of `seq`
    and stops at the limit. Each other condition is a look-up by `seq`, which leaves the database
    no worse plan to choose.
    """
    bodies, sets = own_bodies[version], _sets(sees_all, shape)
    walkable = (each for each in sets if each.in_order or each.field == "product")
    first = min(walkable, key=lambda each: _WALKED_FIRST.index(each.field), default=None)
    if narrow is not None:
        first = sets[narrow] if narrow < len(sets) else None
    start: FromClause
    where: list[ColumnElement[bool]]
    if narrow == len(sets):
        start, where = bodies, [_Among(bodies.c.seq, *_together(shape))]
    elif first is None:
        start, where = own if sets else bodies, []
    elif first.in_order:
        start, where = first.table, list(first.where)
    else:
        start, where = bodies, [_Among(bodies.c.seq, first.members)]
    seq = start.c.seq
    where += (each.has(seq) for each in sets if each is not first)
    where.append(not_withheld(bindparam("partner", type_=BigInteger), seq))
    query = (
        select(seq, bodies.c.body)
        .select_from(start if start is bodies else start.join(bodies, bodies.c.seq == seq))
        .where(seq > bindparam("after"), seq <= bindparam("until"), *where)
        .order_by(*(first.key if first and first.in_order else ()), seq)
        .limit(bindparam("limit"))
    )
    # Several shares may cover one footprint.
    return query.group_by(seq, bodies.c.seq) if first and first.field == "shares" else query


class _Among(FunctionElement[bool]):
    """`IN`, with the subquery run first. PostgreSQL would turn a plain one round, and walk."""

    inherit_cache = True

    def __init__(self, column: ColumnElement[int], members: Query) -> None:
        super().__init__(column, members.scalar_subquery())


@compiles(_Among)
def _among(element: _Among, compiler: SQLCompiler, **options: Any) -> str:
    column, query = (compiler.process(each, **options) for each in element.clauses)
    is_plain = compiler.dialect.name == "sqlite"
    return f"{column} IN {query}" if is_plain else f"{column} = ANY (ARRAY{query})"


class _Set(NamedTuple):
    """The footprints that meet one condition, as a range of an index."""

    field: str
    table: FromClause
    where: tuple[ColumnElement[bool], ...]
    key: tuple[ColumnElement[Any], ...]
    """What to order by, so that the database takes that index if the table has several."""
    in_order: bool
    """Whether the range is in the order of `seq`."""

    @property
    def members(self) -> Query:
        return select(self.table.c.seq).where(*self.where)

    def has(self, seq: ColumnElement[int]) -> ColumnElement[bool]:
        """The offset keeps PostgreSQL from making a join of it, which it might begin with."""
        return self.members.where(self.table.c.seq == seq).offset(literal_column("0")).exists()


def _sets(sees_all: bool, shape: Shape) -> list[_Set]:
    sets = [_meeting(number, *condition) for number, condition in enumerate(shape)]
    if not sees_all:
        table = grants.alias()
        theirs = table.c.partner_id == bindparam("partner", type_=BigInteger)
        sets.append(_Set("shares", table, (theirs,), (), True))
    return sets


def _together(shape: Shape) -> list[Query]:
    """The footprints that meet all that the indexes of kins can settle, if that is two or more."""
    table = own.alias()
    sets = [_meeting(number, *condition, table) for number, condition in enumerate(shape)]
    within = [each for each in sets if each.field in WITHIN_KIN]
    alike = [it.has(kins.c.seq) for it in _sets(True, shape) if it.field in KIN_TERMS + KIN_TIMES]
    if not alike or len(alike) + len(within) < 2:
        return []
    members = select(table.c.seq).where(_Among(table.c.kin, select(kins.c.kin).where(*alike)))
    members = members.where(*(each.where[0] for each in within))
    # In this order, so that the database takes an index of kins and not that of the other column.
    return [members.order_by(table.c.kin, *(within[0].key if within else ()))]


def _values(number: int, count: int) -> list[Any]:
    return [bindparam(f"v{number}_{place}", type_=Text) for place in range(count)]


def _meeting(
    number: int, field: str, operator: Operator, count: int, rows: FromClause | None = None
) -> _Set:
    values = _values(number, count)
    if field in _TERMS:
        terms = own_terms.alias()
        where = terms.c.kind == field, terms.c.value.in_(values)
        return _Set(field, terms, where, (), count == 1)
    table = own.alias() if rows is None else rows
    column = table.c[field]
    if field == "status":
        # For a lone value, PostgreSQL would drop the order by status, and the index with it.
        return _Set(field, table, (column.in_([*values, values[0]]),), (column,), count == 1)
    time = bindparam(values[0].key, type_=BigInteger)
    return _Set(field, table, (_OPERATORS[operator](column, time),), (column,), False)
