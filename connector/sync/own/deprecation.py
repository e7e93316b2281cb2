"""The one way in which a published footprint may change."""

from dataclasses import replace
from datetime import datetime, timedelta

from connector.store.own import OwnFootprint
from mapping import jsontext
from mapping.times import format_time

WITHDRAWN = "Withdrawn by the data owner."
_SECOND = timedelta(seconds=1)


def deprecate(entry: OwnFootprint, now: datetime, comment: str | None) -> None:
    """The served bytes are edited, not written afresh, so that no new setting moves a figure."""
    footprint = entry.footprint
    # v2 wants `updated` strictly after `created`, and after any earlier `updated`.
    latest = max(filter(None, (footprint.created, footprint.updated)))
    updated = max(now.replace(microsecond=0), latest + _SECOND if latest.year < 9999 else latest)
    version = min((footprint.version or 0) + 1, 2**31 - 1)
    entry.footprint = replace(
        footprint, status="Deprecated", version=version, updated=updated, status_comment=comment
    )
    bodies = {}
    for major, body in entry.bodies.items():
        document = jsontext.loads(body) | {"status": "Deprecated"}
        if major == 2:
            document.pop("statusComment", None)
            document |= {"version": version, "updated": format_time(updated)}
            document |= {"statusComment": comment} if comment else {}
        bodies[major] = jsontext.dumps(document)
    entry.bodies = bodies
