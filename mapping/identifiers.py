"""UUIDs and URNs: recognising them, and making them from what a CDM row has."""

import hashlib
import json
import re
from collections.abc import Iterable
from urllib.parse import quote
from uuid import UUID

NAMESPACE = UUID("7c1d3f0e-5b52-4c8a-9e47-2a6d8b90f3c1")
"""Every derived id comes from this. Changing it would republish every footprint."""

COMPANY_CODE = "urn:pact:company:customcode:vendor-assigned:"
PRODUCT_CODE = "urn:pact:product:customcode:vendor-assigned:"

_SEED = NAMESPACE.bytes
_ENCODER = json.JSONEncoder(default=str, check_circular=False)
_UUID = re.compile(r"\{?([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\}?")
_CPC = re.compile(r"urn:(?:pact:productclassification:un-cpc|cpc):(.+)", re.IGNORECASE)


def as_uuid(text: str) -> str | None:
    """In lower case and without braces, or None if the text is no UUID."""
    match = _UUID.fullmatch(text.strip().lower())
    return match[1] if match else None


def derived_id(*parts: object) -> str:
    """The same UUID for the same parts, in the version 4 form that PACT asks of an id."""
    digits = hashlib.sha256(_SEED + _ENCODER.encode(parts).encode()).hexdigest()
    variant = "89ab"[int(digits[16], 16) & 3]
    return f"{digits[:8]}-{digits[8:12]}-4{digits[13:16]}-{variant}{digits[17:20]}-{digits[20:32]}"


def is_urn(text: str) -> bool:
    return text[:4].lower() == "urn:" and len(text) > 4


def urn(prefix: str, code: str) -> str:
    """Escapes what RFC 8141 does not allow, and `;`, which separates the items of a list."""
    return prefix + quote(code, safe="!$&'()*+,=:@/")


def distinct_urns(urns: Iterable[str]) -> tuple[str, ...]:
    """The first spelling of each, since URNs match in any letter case."""
    first: dict[str, str] = {}
    for item in urns:
        first.setdefault(item.lower(), item)
    return tuple(first.values())


def cpc_code(classifications: Iterable[str]) -> str | None:
    """The code of the first UN Central Product Classification among them."""
    return next((match[1] for item in classifications if (match := _CPC.fullmatch(item))), None)
