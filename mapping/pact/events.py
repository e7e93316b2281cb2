"""PACT's four events, as CloudEvents in JSON. v2 and v3 differ in type names and in requests."""

import re
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

import msgspec

from mapping import jsontext
from mapping.footprint import JsonObject, Version
from mapping.pact.criteria import CPC, NAMES, Criteria
from mapping.times import format_time


class EventKind(StrEnum):
    PUBLISHED = "published"
    REQUEST = "request"
    FULFILLED = "fulfilled"
    REJECTED = "rejected"


EVENT_TYPES: dict[Version, dict[EventKind, str]] = {
    2: {
        EventKind.PUBLISHED: "org.wbcsd.pathfinder.ProductFootprint.Published.v1",
        EventKind.REQUEST: "org.wbcsd.pathfinder.ProductFootprintRequest.Created.v1",
        EventKind.FULFILLED: "org.wbcsd.pathfinder.ProductFootprintRequest.Fulfilled.v1",
        EventKind.REJECTED: "org.wbcsd.pathfinder.ProductFootprintRequest.Rejected.v1",
    },
    3: {
        EventKind.PUBLISHED: "org.wbcsd.pact.ProductFootprint.PublishedEvent.3",
        EventKind.REQUEST: "org.wbcsd.pact.ProductFootprint.RequestCreatedEvent.3",
        EventKind.FULFILLED: "org.wbcsd.pact.ProductFootprint.RequestFulfilledEvent.3",
        EventKind.REJECTED: "org.wbcsd.pact.ProductFootprint.RequestRejectedEvent.3",
    },
}
MAX_ID_LENGTH = 500
MAX_CRITERIA = 1000
"""The most values that one request may name."""
MAX_ANNOUNCED = 100_000
"""The most ids in one Published event."""
MAX_ANSWERED = 10_000
"""The most footprints in one Fulfilled event."""

_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_FRAGMENT = {
    "productIds": "productId",
    "companyIds": "companyId",
    "productClassifications": "classification",
    "status": "status",
    "pcf.geographyCountrySubdivision": "geography",
    "pcf.geographyCountry": "geography",
    "pcf.geographyRegionOrSubregion": "geography",
}
"""The properties of v2's footprint fragment that are criteria, and their v3 names."""


class EventError(ValueError):
    """The body is not a PACT event. The message says why."""


class UnknownEventType(EventError):
    pass


@dataclass(frozen=True, slots=True, kw_only=True)
class Event:
    kind: EventKind
    version: Version
    id: str
    data: JsonObject
    footprint_ids: tuple[str, ...] = ()
    """Published: in lower case."""
    criteria: Criteria | None = None
    """Request: None if they are absent or not understood, which never means everything."""
    ignored: tuple[str, ...] = ()
    """Request: the properties that are not criteria which we know."""
    comment: str = ""
    """A request's comment, or the reason for a rejection."""
    request_id: str = ""
    """Fulfilled and Rejected: the id of the event that this answers."""
    documents: tuple[bytes, ...] = ()
    """Fulfilled: each footprint's own bytes."""


class _Footprints(msgspec.Struct):
    pfs: list[msgspec.Raw]


class _Fulfilled(msgspec.Struct):
    data: _Footprints


def read_event(body: bytes, version: Version) -> Event:
    """Raises `EventError`."""
    try:
        event = jsontext.loads(body)
    except jsontext.JsonError as error:
        raise EventError(f"The body is not usable JSON: {error}.") from None
    if not isinstance(event, dict):
        raise EventError("The body must be one CloudEvent, as a JSON object.")
    kinds = {name: kind for kind, name in EVENT_TYPES[version].items()}
    kind = kinds.get(_text(event, "type"))
    if kind is None:
        raise UnknownEventType(f"In PACT v{version}, `type` is one of {', '.join(kinds)}.")
    if event.get("specversion") != "1.0":
        raise EventError('`specversion` must be "1.0".')
    event_id = _text(event, "id")
    if not isinstance(event.get("source"), str):
        raise EventError("`source` must be a string.")
    data = event.get("data")
    if not isinstance(data, dict):
        raise EventError("`data` must be an object.")
    match kind:
        case EventKind.PUBLISHED:
            parts = _published(data)
        case EventKind.REQUEST:
            parts = _request(data, version)
        case EventKind.FULFILLED:
            parts = {"request_id": _text(data, "requestEventId"), "documents": _documents(body)}
        case EventKind.REJECTED:
            parts = {"request_id": _text(data, "requestEventId"), "comment": _reason(data)}
    return Event(kind=kind, version=version, id=event_id, data=data, **parts)


def write_event(
    kind: EventKind, version: Version, *, id: str, source: str, time: datetime, data: JsonObject
) -> bytes:
    return jsontext.dumps(
        {
            "type": EVENT_TYPES[version][kind],
            "specversion": "1.0",
            "id": id,
            "source": source,
            "time": format_time(time),
            "data": data,
        }
    )


def request_data(criteria: Criteria, comment: str, version: Version) -> JsonObject:
    """The `data` of a request. What a v2 fragment cannot say goes into its comment."""
    data = criteria.as_json()
    if version == 2:
        fragment = {
            name: data.pop(_FRAGMENT[name])
            for name in ("productIds", "companyIds", "productClassifications")
            if _FRAGMENT[name] in data
        }
        if len(criteria.statuses) == 1:
            fragment["status"] = data.pop("status")[0]
        if len(criteria.geographies) == 1:
            place = data.pop("geography")[0]
            fragment["pcf"] = {_geography_property(place): place}
        rest = Criteria.from_pairs(pair for pair in criteria.query(3) if pair[0] in data)
        comment = f"{comment} (Wanted: {rest}.)".strip() if rest else comment
        data = {"pf": fragment}
    return data | ({"comment": comment} if comment else {})


def _geography_property(place: str) -> str:
    if len(place) == 2:
        return "geographyCountry"
    return "geographyCountrySubdivision" if place[2:3] == "-" else "geographyRegionOrSubregion"


def _text(parent: JsonObject, name: str) -> str:
    value = parent.get(name)
    if not isinstance(value, str) or not 0 < len(value) <= MAX_ID_LENGTH or "\0" in value:
        raise EventError(f"`{name}` must be a string of 1 to {MAX_ID_LENGTH} characters.")
    return value


def _published(data: JsonObject) -> dict[str, Any]:
    ids = data.get("pfIds")
    if not isinstance(ids, list) or not ids:
        raise EventError("`data.pfIds` must be an array of footprint ids, and not empty.")
    if len(ids) > MAX_ANNOUNCED:
        raise EventError(f"`data.pfIds` may have at most {MAX_ANNOUNCED:,} ids. Send more events.")
    for index, value in enumerate(ids):
        if not isinstance(value, str) or not _UUID.fullmatch(value):
            raise EventError(f"`data.pfIds[{index}]` is not a UUID.")
    # As they are spelled, since the sender's host may know them in that letter case only.
    return {"footprint_ids": tuple({value.lower(): value for value in ids}.values())}


def _documents(body: bytes) -> tuple[bytes, ...]:
    try:
        event = msgspec.json.decode(body.removeprefix(b"\xef\xbb\xbf"), type=_Fulfilled)
    except msgspec.DecodeError:
        raise EventError("`data.pfs` must be an array of footprints.") from None
    if len(event.data.pfs) > MAX_ANSWERED:
        raise EventError(f"`data.pfs` may have at most {MAX_ANSWERED:,} footprints.")
    return tuple(map(bytes, event.data.pfs))


def _reason(data: JsonObject) -> str:
    error = data.get("error")
    if not isinstance(error, dict):
        raise EventError("`data.error` must be an object with `code` and `message`.")
    return ": ".join(str(error[name]) for name in ("code", "message") if error.get(name))


def _request(data: JsonObject, version: Version) -> dict[str, Any]:
    comment = data.get("comment") or ""
    if not isinstance(comment, str):
        raise EventError("`data.comment` must be a string.")
    given = {name: value for name, value in data.items() if name != "comment"}
    if version == 2:
        given = _flattened(data.get("pf"))
    pairs, ignored = [], []
    for name, value in given.items():
        if value is None or value == [] or value == "":
            continue
        known = NAMES.get(name.lower()) if version == 3 else _FRAGMENT.get(name)
        if (version, name) == (2, "productCategoryCpc") and isinstance(value, str):
            known, value = "classification", CPC + value
        if known is None:
            ignored.append(name)
            continue
        values = value if isinstance(value, list) else [value]
        if not all(isinstance(text, str) and text.strip() for text in values):
            raise EventError(f"`{name}` must be a string or an array of strings, none empty.")
        pairs += [(known, text) for text in values]
    if len(pairs) > MAX_CRITERIA:
        raise EventError(f"A request may name at most {MAX_CRITERIA} values.")
    try:
        criteria = Criteria.from_pairs(pairs)
    except ValueError as error:
        raise EventError(f"{error}.") from None
    # Leaving a criterion out widens the answer, which is safe only while products are named.
    understood = criteria.product_ids or (criteria and not ignored)
    return {
        "criteria": criteria if understood else None,
        "ignored": tuple(ignored),
        "comment": comment,
    }


def _flattened(fragment: Any) -> JsonObject:
    if not isinstance(fragment, dict):
        raise EventError("`data.pf` must be an object: a fragment of a footprint.")
    if not isinstance(fragment.get("pcf"), dict):
        return fragment
    flat = fragment | {f"pcf.{name}": value for name, value in fragment["pcf"].items()}
    del flat["pcf"]
    return flat
