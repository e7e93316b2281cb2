"""The one query that decides which own footprints a partner gets."""

from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from operator import eq, ge, gt, le, lt
from typing import Any, Literal, NamedTuple

from sqlalchemy import (
    BigInteger,
    BindParameter,
    ColumnElement,
    FromClause,
    bindparam,
    exists,
    select,
)

from connector.store.column_types import microseconds
from connector.store.repository import Query
from connector.store.schema import grants, own, own_bodies, own_terms
from connector.store.summaries import term
from mapping.footprint import Version
from mapping.pact.criteria import Criteria

Operator = Literal["eq", "lt", "le", "gt", "ge"]
_OPERATORS = {"eq": eq, "lt": lt, "le": le, "gt": gt, "ge": ge}
_TERMS = ("product", "cpc", "classification", "country", "geography", "company")
"""From the most selective to the least."""
_STATUSES = {"active": "Active", "deprecated": "Deprecated"}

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
    """The shape, and the values under the names that `selection` binds."""
    parameters: dict[str, Any] = {}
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


@lru_cache(maxsize=256)
def selection(version: Version, sees_all: bool, shape: Shape) -> Query:
    """`seq` and `body`, for the parameters `partner`, `after`, `until` and `limit`.

    It walks one index in the order of `seq` and stops at the limit, so its cost does not grow
    with the store.
    """
    bodies = own_bodies[version]
    partner = bindparam("partner", type_=BigInteger)
    values: list[list[BindParameter[Any]]] = [
        [bindparam(f"v{index}_{place}") for place in range(count)]
        for index, (_, _, count) in enumerate(shape)
    ]
    by_terms = sorted(
        (index for index, (field, _, _) in enumerate(shape) if field in _TERMS),
        key=lambda index: _TERMS.index(shape[index][0]),
    )
    walked = next((i for i in by_terms if shape[i][0] == "product" or shape[i][2] == 1), None)
    where: list[ColumnElement[bool]] = []
    by_columns = [index for index in range(len(shape)) if index not in by_terms]
    for index in by_columns:
        field, operator, _ = shape[index]
        if field == "status":
            where.append(own.c.status.in_(values[index]))
        else:
            time = bindparam(values[index][0].key, type_=BigInteger)
            where.append(_OPERATORS[operator](own.c[field], time))

    start: FromClause = own if by_columns else bodies
    repeats = False
    if walked is not None:
        start, repeats = own_terms, shape[walked][2] > 1
        where += [start.c.kind == shape[walked][0], start.c.value.in_(values[walked])]
    elif not sees_all:
        start, repeats = grants.alias("walked"), True
        where.append(start.c.partner_id == partner)
    seq = start.c.seq
    if walked is not None and not sees_all:
        where.append(granted(partner, seq))
    for index in by_terms:
        if index != walked:
            terms = own_terms.alias()
            wanted = terms.c.kind == shape[index][0], terms.c.value.in_(values[index])
            where.append(exists().where(*wanted, terms.c.seq == seq))

    tables = start
    for table in (own, bodies) if by_columns else (bodies,):
        if table is not start:
            tables = tables.join(table, table.c.seq == seq)
    query = (
        select(seq, bodies.c.body)
        .select_from(tables)
        .where(seq > bindparam("after"), seq <= bindparam("until"), *where)
        .order_by(seq)
        .limit(bindparam("limit"))
    )
    return query.group_by(seq, bodies.c.seq) if repeats else query
