"""v2's `$filter`. A host may refuse one as `NotImplemented`, and should not ignore it."""

import operator
from datetime import datetime
from functools import partial

from connector.conformance.checks.group import Group
from connector.conformance.checks.selections import (
    NOBODY,
    Selection,
    both,
    rarest,
    values_of,
    verify,
    verify_each,
    verify_links,
)
from connector.conformance.entries import HostsFootprint
from connector.conformance.probe import json_object
from connector.conformance.subject import Subject
from connector.conformance.verdicts import Skip, require
from mapping.times import format_time

checks = Group("filter", "Filters in v2", v2="Action ListFootprints, Response Syntax")
_add = partial(checks.add, should=(2,))
_TEXTS = {
    "product": "productIds",
    "company": "companyIds",
    "cpc": "productCategoryCpc",
    "country": "pcf/geographyCountry",
}
_TIMES = {
    "created": "created",
    "updated": "updated",
    "period-start": "pcf/referencePeriodStart",
    "period-end": "pcf/referencePeriodEnd",
}


def _key(path: str) -> str:
    return path.removeprefix("pcf/")


def _equal(path: str, value: str) -> Selection:
    def matches(entry: HostsFootprint) -> bool | None:
        held = entry.texts[_key(path)]
        if value in held:
            return True
        # Another letter case, or a subdivision of the country, may count or not.
        near = [*held, *(place[:2] for place in entry.texts["geographyCountrySubdivision"])]
        return None if value.casefold() in map(str.casefold, near) else False

    literal = "'{}'".format(value.replace("'", "''"))
    if path.endswith("Ids"):
        return Selection(
            [("$filter", f"{path}/any({path[:-1]}:({path[:-1]} eq {literal}))")], matches
        )
    return Selection([("$filter", f"{path} eq {literal}")], matches)


def _compared(path: str, relation: str, moment: datetime) -> Selection:
    def matches(entry: HostsFootprint) -> bool | None:
        held = entry.times.get(_key(path))
        # The comparison is to the second, since hosts keep fractions differently.
        if held is None or (held.microsecond and held.replace(microsecond=0) == moment):
            return None
        return bool(getattr(operator, relation)(held, moment))

    return Selection([("$filter", f"{path} {relation} '{format_time(moment)}'")], matches)


def _moments(host: Subject, path: str) -> list[datetime]:
    times = (entry.times.get(_key(path)) for entry in host.footprints())
    return sorted({moment.replace(microsecond=0) for moment in times if moment})


def _all(one: Selection, other: Selection) -> Selection:
    return both(one, other, [("$filter", f"({one.query[0][1]}) and ({other.query[0][1]})")])


def _by_value(path: str, host: Subject) -> str:
    selection = _equal(path, rarest(host, _key(path)))
    verify(host, _equal(path, f"{NOBODY}1" if path.endswith("Ids") else "XX"))
    return verify(host, selection)


def _by_time(path: str, host: Subject) -> str:
    moments = _moments(host, path)
    if not moments:
        raise Skip(f"No footprint has `{_key(path)}`.")
    early, late = moments[0], moments[-1]
    relations = {"ge": late, "gt": late, "le": early, "lt": early, "eq": late}
    verify_each(host, (_compared(path, name, moment) for name, moment in relations.items()))
    return "With ge, gt, le, lt and eq."


_EXACT = "A filter on `{}` gives all that match, and nothing else."
for _id, _path in _TEXTS.items():
    _add(_id, _EXACT.format(_path))(partial(_by_value, _path))
for _id, _path in _TIMES.items():
    _add(_id, _EXACT.format(_path))(partial(_by_time, _path))


@_add("and", "Both sides of `and` must match.")
def together(host: Subject) -> str:
    product = _equal("productIds", rarest(host, "productIds"))
    companies = (f"{NOBODY}1", rarest(host, "companyIds"))
    return verify_each(host, (_all(product, _equal("companyIds", urn)) for urn in companies))


@_add("next-link", "The next link keeps the filter.", v2="Filtering; Pagination")
def next_link(host: Subject) -> str:
    filters = [
        [_equal(path, value) for value in values_of(host, _key(path))[-4:]]
        for path in _TEXTS.values()
    ]
    for path in _TIMES.values():
        moments = _moments(host, path)
        middle = moments[len(moments) // 2 :][:2]
        filters.append([_compared(path, name, at) for at in middle for name in ("ge", "lt")])
    return verify_links(host, filters)


@checks.add(
    "unsupported", "A filter that is not supported is ignored, or `NotImplemented`.", v2="Filtering"
)
def unsupported(host: Subject) -> None:
    host.catalogue  # noqa: B018  Without a list, a refusal says nothing about filters.
    query = [("$filter", "productCategoryCpc ge '0'"), ("limit", "1")]
    reply = host.probe.get(host.url(query=query))
    refused = reply.is_error and json_object(reply).get("code") == "NotImplemented"
    message = f"The status is {reply.status_code}, and the code is not `NotImplemented`."
    require(reply.status_code in (200, 202) or refused, message, reply)
