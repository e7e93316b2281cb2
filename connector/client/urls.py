"""Which addresses may be given a secret or a token."""

import re
from ipaddress import ip_address

import httpx

from connector.errors import UsageError
from connector.printable import printable


def check_url(url: str) -> str:
    """The URL with no trailing slash. Raises `UsageError` unless it is HTTPS, or loopback."""
    url = url.strip()
    try:
        parsed = httpx.URL(url)
        host = parsed.host
        parsed.raw_host.decode().encode("idna")
    except (httpx.InvalidURL, ValueError):
        raise UsageError("The URL cannot be read. Write it like https://example.com/pact") from None
    if parsed.userinfo:
        raise UsageError(
            f"The URL of {host} holds a user name or password. "
            "Leave them out, and give the client id and secret on their own."
        )
    if parsed.scheme not in ("http", "https") or not host or "%" in host:
        raise UsageError("The URL needs https:// and a host name, like https://example.com/pact")
    if parsed.port is not None and not 0 < parsed.port < 65536:
        raise UsageError(f"The URL of {host} has a port outside 1 to 65535.")
    if parsed.scheme == "http" and not is_loopback(parsed):
        raise UsageError(
            f"{shown_url(parsed)} is plain HTTP, which is allowed to loopback only. Use https://."
        )
    return url.rstrip("/")


def base_url(url: str) -> str:
    """What comes before /2 or /3, even if the address of an action was given."""
    url = re.sub(r"/[23]/(footprints|events)$", "", check_url(url))
    if "?" in url or "#" in url:
        raise UsageError(f"The URL {shown_url(url)} must end before any ? or #.")
    return url


def is_loopback(url: httpx.URL) -> bool:
    try:
        return ip_address(url.host).is_loopback
    except ValueError:
        return url.host == "localhost"


def same_origin(one: httpx.URL, other: httpx.URL) -> bool:
    return (one.scheme, one.raw_host, one.port) == (other.scheme, other.raw_host, other.port)


def resolve(reference: str, here: httpx.URL) -> httpx.URL | None:
    """Where a link or a redirect leads. None if it cannot be read, or leaves the origin."""
    try:
        target = here.join(reference.strip())
        # A host behind a proxy that ends TLS often believes that it speaks plain HTTP.
        if (here.scheme, target.scheme) == ("https", "http") and target.port in (None, here.port):
            target = target.copy_with(scheme="https", port=here.port)
    except (httpx.InvalidURL, ValueError):
        return None
    return target if same_origin(target, here) and not target.userinfo else None


def shown_url(url: httpx.URL | str) -> str:
    """For a message: without the query, which may hold a key."""
    try:
        bare = httpx.URL(url).copy_with(userinfo=b"", query=None, fragment=None)
    except (httpx.InvalidURL, ValueError):
        return "an unreadable address"
    return printable(str(bare)[:200])
