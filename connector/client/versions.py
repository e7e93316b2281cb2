"""Tells a version that a partner does not offer from one that is failing."""

from connector.client.errors import BadReply, Refused
from connector.client.listing import Listed, first_page, items
from connector.client.oauth import NO_ENDPOINT
from connector.client.session import Session
from connector.client.urls import shown_url
from mapping.footprint import Version

VERSIONS: tuple[Version, ...] = (3, 2)


def sample(session: Session, version: Version) -> list[Listed] | None:
    """The start of that version's list. None only if the host says that it has no such route."""
    try:
        return items(first_page(session, version, [], 1))
    except Refused as error:
        if no_such_route(error):
            return None
        raise


def no_such_route(error: Refused) -> bool:
    return error.status in NO_ENDPOINT or (error.status == 400 and error.code == "NotImplemented")


def nothing_offered(session: Session) -> BadReply:
    return BadReply(
        f"{shown_url(session.url)} has neither /3/footprints nor /2/footprints. "
        "The URL must be what comes before /3 or /2."
    )
