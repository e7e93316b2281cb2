"""Action ListFootprints, with no filter and no limit."""

from collections.abc import Callable

import httpx

from connector.client.urls import resolve
from connector.conformance.checks.group import Group
from connector.conformance.checks.validation import repair, violation
from connector.conformance.probe import Throttled, json_object, media_type
from connector.conformance.subject import Subject, Walk
from connector.conformance.verdicts import Failure, Skip, require, some
from mapping.footprint import Version

checks = Group(
    "list", "The list", v2="Action ListFootprints, Response Syntax", v3="Action ListFootprints"
)


def require_no_repeats(host: Subject, walk: Walk) -> None:
    seen = set()
    for page in walk.pages:
        for entry in page.entries:
            key = entry.id, entry.revision if host.version == 2 else 0
            require(not entry.id or key not in seen, f"{entry.id} is listed twice.", page.reply)
            seen.add(key)


def _is_web_page(reply: httpx.Response) -> bool:
    return reply.is_redirect or (reply.is_success and media_type(reply) == "text/html")


@checks.add("reply", "The list comes with 200, as an array under `data`.")
def reply(host: Subject) -> None:
    try:
        first = host.first_reply()
    except Throttled as error:  # Most checks are skipped then, and the run must not look clean.
        raise Failure(str(error)) from None
    # A gateway may answer for a route that is absent with a 403, or with a web page.
    hint = ""
    if not host.named and (first.status_code in (400, 401, 403) or _is_web_page(first)):
        other = 2 if host.version == 3 else 3
        hint = f" If the host offers only v{other}, add --pact {other}."
    require(first.status_code == 200, f"The status is {first.status_code}, not 200.{hint}", first)
    message = f"The body is not a JSON object with an array called `data`.{hint}"
    require(isinstance(json_object(first).get("data"), list), message, first)


@checks.add("content-type", "The list is `application/json`.")
def content_type(host: Subject) -> None:
    first = host.catalogue.pages[0].reply
    message = f"Content-Type is {media_type(first) or 'absent'}."
    require(media_type(first) == "application/json", message, first)


@checks.add("ends", "Its next links work, and come to an end.", v2="Pagination", v3="Pagination")
def ends(host: Subject) -> str:
    walk = host.catalogue
    if walk.failure:
        raise walk.failure
    if walk.pages[-1].link:
        raise Skip(f"It goes on after {len(walk.entries):,} footprints. Raise --max-footprints.")
    return f"Footprints: {len(walk.entries):,}. Pages: {len(walk.pages):,}."


@checks.add("no-repeats", "No footprint is listed twice.", v2="Pagination", v3="Pagination")
def no_repeats(host: Subject) -> None:
    host.footprints()
    require_no_repeats(host, host.catalogue)


def _every_footprint(host: Subject, flaw_of: Callable[[bytes, Version], str | None]) -> str:
    entries = host.catalogue.entries
    if not entries:
        raise Skip("The host lists no footprints.")
    flaws = {e: flaw for e in entries if (flaw := flaw_of(e.document, host.version))}
    if flaws:
        first = next(iter(flaws))
        raise Failure(
            f"{len(flaws):,} of {len(entries):,}: {some([entry.name for entry in flaws])}. "
            f"In the first: {flaws[first]}",
            host.catalogue.reply_with(first),
        )
    return f"All {len(entries):,} that were read."


@checks.add(
    "valid", "Every footprint keeps to the data model.", v2="Data Model", v3="OpenAPI Schema"
)
def valid(host: Subject) -> str:
    return _every_footprint(host, violation)


@checks.add(
    "strict",
    "No footprint needs a tolerant reader, as a `null` or an empty set does.",
    should=(2, 3),
    v2="Data Model",
    v3="OpenAPI Schema",
)
def strict(host: Subject) -> str:
    return _every_footprint(host, repair)


@checks.add("deprecated", "Deprecated footprints are listed too.", should=(3,), only=3)
def deprecated(host: Subject) -> None:
    if not host.catalogue.whole:
        raise Skip("The list was not read to its end.")
    try:
        asked = host.walk(host.probe.get(host.url(query=[("status", "Deprecated")])))
    except Failure:
        raise Skip("The host does not filter by status.") from None
    ids = [key for key, entry in asked.latest.items() if entry.texts["status"] == ["Deprecated"]]
    if not ids:
        raise Skip("The host shows no deprecated footprint.")
    absent = [key for key in ids if key not in host.catalogue.latest]
    message = f"Only `status=Deprecated` lists {some(absent)}."
    require(not absent, message, host.catalogue.pages[0].reply)


@checks.add(
    "trailing-slash",
    "`/footprints/`, with a slash, gives the list too.",
    should=(3,),
    only=3,
    v3="Action ListFootprints, the example of a query",
)
def trailing_slash(host: Subject) -> str | None:
    known, note = host.catalogue.latest, None
    reply = host.probe.get(host.url("footprints/"))
    if reply.has_redirect_location and (
        target := resolve(reply.headers["Location"], reply.request.url)
    ):
        reply, note = host.probe.get(target), "By a redirect, which not every client follows."
    listed = host.page(reply).entries
    require(listed or not known, "With the slash, the list is empty.", reply)
    return note
