"""What is in the footprints, and which of them are there."""

from collections.abc import Callable
from functools import partial
from typing import Any

import httpx

from connector.conformance.faults.fault import (
    Faults,
    Forward,
    Stage,
    action_of,
    data_of,
    refusal,
    with_body,
)
from mapping.footprint import JsonObject

faults = Faults()
BAD_RECORD_ID = "c0f1a7e5-bad0-4000-8000-000000000001"
"""One more footprint, which the sandbox has only under `bad-record`."""
_OPTIONAL = ("precedingPfIds", "validityPeriodStart", "validityPeriodEnd", "extensions")
_OPTIONAL_IN_PCF = ("geographyCountry", "aircraftGhgEmissions", "packagingGhgEmissions", "dqi")
Change = Callable[[JsonObject, int], list[JsonObject]]
"""From a footprint and the API's version, to what is served in its place."""


async def _changing(
    change: Change, stage: Stage, request: httpx.Request, forward: Forward
) -> httpx.Response:
    (version, action), reply = action_of(request), await forward(request)
    if action not in ("list", "get") or not reply.is_success:
        return reply
    data: Any = data_of(reply)
    if action == "list":
        return with_body(reply, {"data": [new for item in data for new in change(item, version)]})
    for item in change(data, version):
        return with_body(reply, {"data": item})
    return refusal(404, "NoSuchFootprint" if version == 2 else "NotFound", "No such footprint.")


def _serving(name: str, effect: str, remedy: str) -> Callable[[Change], object]:
    return lambda change: faults.serving(name, effect, remedy)(partial(_changing, change))


@_serving("nulls", "Optional properties that are absent come as `null`.", "Read `null` as absent.")
def nulls(item: JsonObject, version: int) -> list[JsonObject]:
    pcf = dict.fromkeys(_OPTIONAL_IN_PCF) | item["pcf"]
    return [item | {name: item.get(name) for name in _OPTIONAL} | {"pcf": pcf}]


@_serving(
    "bad-record",
    f"One more footprint, `{BAD_RECORD_ID}`, has text for a figure.",
    "Report that one, and keep the others.",
)
def bad_record(item: JsonObject, version: int) -> list[JsonObject]:
    if item["id"] != BAD_RECORD_ID:
        return [item]
    return [item | {"pcf": item["pcf"] | {"fossilGhgEmissions": "to be confirmed"}}]


@_serving(
    "old-versions",
    "v2 lists each footprint twice: its latest `version`, and then an earlier one.",
    "Keep the highest version.",
)
def old_versions(item: JsonObject, version: int) -> list[JsonObject]:
    if version == 3:
        return [item]
    earlier = item | {"comment": "This version is out of date."}
    return [item | {"version": item["version"] + 1}, earlier]


@_serving(
    "split-versions",
    "Each footprint is only in the version in which its fixture is written.",
    "Read both versions.",
)
def split_versions(item: JsonObject, version: int) -> list[JsonObject]:
    is_v2 = item["id"].split("-")[1] == "2000"
    return [item] if is_v2 == (version == 2) else []


@faults.serving(
    "successor-first",
    "Each page is in reverse, so a footprint comes before the one that it replaces.",
    "Link by `precedingPfIds` in any order.",
)
async def successor_first(stage: Stage, request: httpx.Request, forward: Forward) -> httpx.Response:
    reply = await forward(request)
    if action_of(request)[1] == "list" and reply.is_success:
        return with_body(reply, {"data": data_of(reply)[::-1]})
    return reply
