"""The one file that a partner needs in order to call us."""

import ipaddress
import json
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from cryptography.hazmat.primitives.serialization import Encoding
from pydantic import BaseModel, Field, ValidationError

from connector.admin import certificates
from connector.errors import UsageError
from connector.home import Home
from connector.keys import write_private
from connector.sync.partners import add_partner, find_partner, issue_credentials
from mapping.files import decode_text

_LOCAL_ENDINGS = (".localhost", ".local", ".internal", ".lan", ".home.arpa")


class Invitation(BaseModel):
    company: str = ""
    url: str = Field(min_length=1)
    client_id: str = Field(min_length=1)
    client_secret: str = Field(min_length=1, repr=False)
    certificate: str | None = None


def invite(home: Home, name: str, path: Path) -> list[str]:
    """Adds the partner if it is new, and issues its credentials. Returns warnings."""
    if path.exists():
        raise UsageError(f"{path} exists already. Name a new file.")
    write_private(path, b"")  # No secret is issued that could not be handed over.
    try:
        try:
            with home.store.reading() as db:
                name = find_partner(db, name).name
        except UsageError:
            add_partner(home, name)
        issued, served = issue_credentials(home, name), certificates.in_use(home)
    except BaseException:
        path.unlink()
        raise
    invitation = Invitation(
        company=home.settings.company.name,
        url=home.settings.host.url,
        client_id=issued.client_id,
        client_secret=issued.client_secret,
    )
    if (ours := certificates.load(served)) and certificates.is_self_signed(ours):
        invitation.certificate = ours.public_bytes(Encoding.PEM).decode()
    write_private(path, invitation.model_dump_json(indent=2).encode() + b"\n")
    return obstacles(home)


def obstacles(home: Home) -> list[str]:
    """Why an invited partner might not get in."""
    found = list(certificates.our_faults(home, certificates.in_use(home)).values())
    if not _is_public(urlsplit(url := home.settings.host.url).hostname or ""):
        found.append(f"No partner outside our own network can reach {url}. Set url under [host].")
    return found


def read_invitation(path: Path, content: bytes | None = None) -> Invitation:
    """With `content`, the path only names it."""
    content = path.read_bytes() if content is None else content
    try:
        return Invitation.model_validate(json.loads(decode_text(content, str(path))[0]))
    except (ValidationError, ValueError):
        raise UsageError(
            f"{path} is not an invitation, which is JSON with url, client_id and client_secret. "
            "Ask the partner for a new one."
        ) from None


def _is_public(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_global
    return "." in host and not host.endswith(_LOCAL_ENDINGS)
