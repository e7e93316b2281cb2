"""v3's filters. Their values are taken from the host's own footprints."""

from datetime import UTC, datetime, timedelta
from functools import partial

from connector.conformance.checks.group import CONVENTION, Group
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
from connector.conformance.entries import PLACES, HostsFootprint
from connector.conformance.subject import Subject
from connector.conformance.verdicts import Skip
from mapping.times import format_time
from mapping.vocabulary import REGIONS

checks = Group("filter", "Filters in v3", v3="Filtering")
_PROPERTIES = {
    "productId": ("productIds",),
    "companyId": ("companyIds",),
    "classification": ("productClassifications",),
    "geography": PLACES,
    "status": ("status",),
}
_DAY = timedelta(days=1)
_REGIONS = {name.casefold() for name in REGIONS}


def _having(name: str, *values: str) -> Selection:
    wanted = {value.casefold() for value in values}

    def matches(entry: HostsFootprint) -> bool | None:
        held = {text.casefold() for key in _PROPERTIES[name] for text in entry.texts[key]}
        if wanted & held:
            return True
        # "Within the specified geography" may or may not take in the parts of a place.
        if name == "geography" and any(
            wanted & _REGIONS or place.partition("-")[0] in wanted for place in held
        ):
            return None
        return False

    return Selection([(name, value) for value in values], matches)


def _valid(name: str, moment: datetime) -> Selection:
    def matches(entry: HostsFootprint) -> bool | None:
        if entry.validity is None:
            return None
        start, end = entry.validity
        # Three years may be counted in days, and the end is called both included and excluded.
        slack = timedelta() if "validityPeriodEnd" in entry.times else 2 * _DAY
        if name == "validAfter":
            return start > moment
        if abs(end - moment) <= slack and (slack or name == "validOn"):
            return None
        return start <= moment <= end if name == "validOn" else end < moment

    return Selection([(name, format_time(moment))], matches)


def _all(one: Selection, other: Selection) -> Selection:
    return both(one, other, [*one.query, *other.query])


def _periods(host: Subject, stated: bool | None = None) -> list[tuple[datetime, datetime]]:
    """The distinct validity periods, from both ends of time inwards."""
    found = sorted(
        {
            entry.validity
            for entry in host.footprints()
            if entry.validity and stated in (None, "validityPeriodStart" in entry.times)
        }
    )
    return list(dict.fromkeys(p for pair in zip(found, found[::-1], strict=True) for p in pair))


def _around(name: str, period: tuple[datetime, datetime]) -> list[Selection]:
    """Before, in and after it, so that a comparison with the wrong end, or one end, shows."""
    start, end = period
    moments = start - _DAY, start + (end - start) / 2, end + 3 * _DAY
    return [_valid(name, moment.replace(microsecond=0)) for moment in moments]


def _by_value(name: str, host: Subject) -> str:
    values = []
    for key in _PROPERTIES[name]:
        # A host may look at only the first of a footprint's values.
        later = [value for entry in host.footprints() for value in entry.texts[key][1:]]
        values += values_of(host, key)[:1] + later[:1]
    if name == "status" and values:
        values = ["Active", "Deprecated"]
    return verify_each(host, (_having(name, value) for value in dict.fromkeys(values)))


def _by_time(name: str, host: Subject) -> str:
    """With the period that selects least, which tells most and costs least."""
    if not (periods := _periods(host)):
        raise Skip("No footprint has a period that can be read.")
    period = max(periods) if name == "validAfter" else min(periods, key=lambda it: it[1])
    return verify_each(host, _around(name, period))


def _no_value(name: str, value: str, host: Subject) -> str:
    """The start of a real id must not match either."""
    real = values_of(host, _PROPERTIES[name][0]) if name.endswith("Id") else []
    starts = [urn[:-1] for urn in real if urn[-2:].isalnum()][:1]
    return verify_each(host, (_having(name, text) for text in (value, *starts)))


def _nothing(selection: Selection, host: Subject) -> str:
    return verify(host, selection)


_VALUES = {
    "product": ("productId", f"{NOBODY}1"),
    "company": ("companyId", f"{NOBODY}1"),
    "geography": ("geography", "XX"),
    "classification": ("classification", f"{NOBODY}1"),
}
_MOMENTS = {
    "valid-on": ("validOn", datetime(1901, 1, 1, tzinfo=UTC)),
    "valid-after": ("validAfter", datetime(2199, 1, 1, tzinfo=UTC)),
    "valid-before": ("validBefore", datetime(1901, 1, 1, tzinfo=UTC)),
}
_EXACT = "`{}` gives all that match, and nothing else."
_EMPTY = "A `{}` that matches nothing gives an empty list."

for _id, (_name, _value) in _VALUES.items():
    checks.add(_id, _EXACT.format(_name))(partial(_by_value, _name))
    checks.add(f"{_id}-none", _EMPTY.format(_name))(partial(_no_value, _name, _value))
for _id, (_name, _moment) in _MOMENTS.items():
    checks.add(_id, _EXACT.format(_name))(partial(_by_time, _name))
    checks.add(f"{_id}-none", _EMPTY.format(_name))(partial(_nothing, _valid(_name, _moment)))
checks.add("status", _EXACT.format("status"))(partial(_by_value, "status"))
checks.add("status-none", _EMPTY.format("status"), should=(3,), v3=CONVENTION)(
    partial(_nothing, _having("status", "NoSuchStatus"))
)


@checks.add("empty", "A filter with an empty value is no filter.", should=(3,), v3=CONVENTION)
def empty(host: Subject) -> str:
    return verify(host, Selection([("geography", ""), ("classification", "")], lambda _: True))


@checks.add(
    "default-validity",
    "With no validity period, a footprint is valid for three years.",
    v3="Validity Period",
)
def default_validity(host: Subject) -> str:
    for start, _ in _periods(host, stated=False):
        inside = (start + 900 * _DAY, start + 1200 * _DAY)
        return verify_each(host, (_valid("validOn", t.replace(microsecond=0)) for t in inside))
    raise Skip("Every footprint states its validity period.")


@checks.add("valid-edges", "`validOn` includes a period's start, and `validAfter` does not.")
def valid_edges(host: Subject) -> str:
    starts = [start for start, _ in _periods(host) if not start.microsecond][:1]
    return verify_each(host, (_valid(n, t) for t in starts for n in ("validOn", "validAfter")))


@checks.add("any-case", "Values match in any letter case.")
def any_case(host: Subject) -> str:
    """A URN's scheme and namespace are left alone, so that it still looks like one to the host."""
    selections = []
    for name, keys in _PROPERTIES.items():
        for value in (value for key in keys for value in values_of(host, key)):
            kept = ":".join(value.split(":")[:2]) if value.count(":") > 1 else ""
            changed = kept + value.removeprefix(kept).swapcase()
            if changed != value and value.isascii():
                selections.append(_having(name, changed))
                break
    return verify_each(host, selections)


def _two_products(host: Subject) -> tuple[str, str]:
    """Of different footprints."""
    first = rarest(host, "productIds")
    for entry in reversed(host.footprints(2)):
        if entry.texts["productIds"] and not _having("productId", first).matches(entry):
            return first, entry.texts["productIds"][0]
    raise Skip("Every footprint is of the same product.")


@checks.add("or", "Several values of one filter are alternatives.")
def either(host: Subject) -> str:
    company = _having("companyId", f"{NOBODY}1", rarest(host, "companyIds"), f"{NOBODY}2")
    seen = verify(host, company)
    try:
        return verify(host, _having("productId", *_two_products(host)))
    except Skip:
        return seen


checks.add("or-none", "Several values that match nothing give an empty list.")(
    partial(_nothing, _having("companyId", f"{NOBODY}1", f"{NOBODY}2"))
)


@checks.add("and", "Different filters must all match.")
def together(host: Subject) -> str:
    product = _having("productId", rarest(host, "productIds"))
    states = (_having("status", status) for status in ("Active", "Deprecated"))
    return verify_each(host, (_all(status, product) for status in states))


@checks.add("and-none", "One filter that matches nothing empties the list.")
def together_none(host: Subject) -> str:
    names = ("productId", "companyId")
    real = {name: _having(name, rarest(host, _PROPERTIES[name][0])) for name in names}
    pairs = (names, names[::-1])
    return verify_each(host, (_all(real[a], _having(b, f"{NOBODY}1")) for a, b in pairs))


@checks.add("next-link", "The next link keeps the filters.", v3="Filtering; Pagination")
def next_link(host: Subject) -> str:
    first, *others = host.footprints()
    pairs = (first.texts["productIds"][:1] + it.texts["productIds"][:1] for it in others[::-1][:8])
    filters = [[_having("productId", *dict.fromkeys(pair)) for pair in pairs if pair]]
    for name, keys in _PROPERTIES.items():
        values = [value for key in keys for value in values_of(host, key)[-8:]]
        filters.append([_having(name, value) for value in values])
    for name, _ in _MOMENTS.values():
        filters.append([it for period in _periods(host)[:4] for it in _around(name, period)])
    return verify_links(host, filters)
