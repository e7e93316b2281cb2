"""UUIDs and URNs: recognising them, and making them from what a CDM row has."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any
from urllib.parse import quote, unquote
from uuid import UUID

NAMESPACE = UUID("7c1d3f0e-5b52-4c8a-9e47-2a6d8b90f3c1")
"""Every derived id comes from this. Changing it would republish every footprint."""

COMPANY_CODE = "urn:pact:company:customcode:vendor-assigned:"
PRODUCT_CODE = "urn:pact:product:customcode:vendor-assigned:"
BUYERS_CODE = "urn:pact:product:customcode:buyer-assigned:"

URN_PATTERN = "^[uU][rR][nN]:."
"""What is taken for a URN everywhere. PACT's schemas ask no more."""

_SEED = NAMESPACE.bytes
_ENCODER = json.JSONEncoder(default=str, check_circular=False)
_UUID = re.compile(r"\{?([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\}?")
_URN = re.compile(URN_PATTERN)
_NEXT_URN = re.compile(r"(?<![,|\s])[,|\s]+(?=urn:)", re.IGNORECASE)
_NAMESPACE_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9-]{0,30}[A-Za-z0-9]")
_NOT_IN_A_URN = re.compile(r"[^A-Za-z0-9._~!$&'()*+,;=:@/?#%-]|%(?![0-9A-Fa-f]{2})")
_NAME_AND_COMPONENTS = re.compile(r"[^/?#][^?#]*(?:\?[+=][^/?#][^#]*)?(?:#[^#]*)?")
_URN_FIELDS = ("company_ids", "product_ids", "product_classifications")
_MADE = re.compile(r".*?:(?:(?:vendor|buyer)-assigned|supplier-id):", re.IGNORECASE)
"""A code that we put in a URN may itself hold a colon."""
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
    return _URN.match(text) is not None


def check_urn(text: str) -> str:
    """A URN that a person typed. It takes every id that a footprint can have."""
    if not is_urn(text.strip()):
        raise ValueError(f"{text!r} is not a URN, such as urn:gtin:4012345678901")
    return text.strip()


def is_gtin(code: str) -> bool:
    """12 to 14 digits with a right check digit. Eight are as likely to be a part number."""
    if not re.fullmatch("[0-9]{12,14}", code):
        return False
    return sum(int(digit) * (1, 3)[place % 2] for place, digit in enumerate(code[::-1])) % 10 == 0


def product_urn(code: str, domain: str | None = None) -> str:
    """For whatever a person calls a product by: a URN, a barcode or a part number."""
    code = _typed(code)
    if is_urn(code) or is_gtin(code):
        return code if is_urn(code) else f"urn:gtin:{code}"
    return urn(f"urn:pact:{domain}:supplier-id:" if domain else PRODUCT_CODE, code)


def company_urn(code: str) -> str:
    """For a URN, an LEI, or any other number or name, such as a VAT number or a domain."""
    code = _typed(code)
    is_lei = re.fullmatch("[0-9A-Z]{18}[0-9]{2}", code)
    if is_lei and int("".join(str(int(each, 36)) for each in code)) % 97 == 1:
        return f"urn:lei:{code}"
    return code if is_urn(code) else urn(COMPANY_CODE, code)


def _typed(code: str) -> str:
    code = " ".join(code.split()) if not is_urn(code.strip()) else code.strip()
    if not code or code.lower() == "urn:":
        raise ValueError("the id is empty")
    return code


def code_key(text: str) -> str:
    """The form in which a bare code is compared with the last segment of a URN."""
    text = text.strip()
    if is_urn(text):
        made = _MADE.match(text)
        text = unquote(text[made.end() :] if made else text.rpartition(":")[2])
    return text.zfill(14) if is_gtin(text) else " ".join(text.split()).casefold()


def bare_code(product_id: str) -> str:
    """The part number or barcode in a URN that was made from one. Any other is left as it is."""
    made = _MADE.match(product_id)
    return unquote(product_id[made.end() :]) if made else product_id


def is_buyers_code(product_id: str) -> bool:
    return bool(re.search(":buyer-(?:assigned|id):", product_id, re.IGNORECASE))


def split_urns(text: str) -> list[str]:
    """A comma, a bar or a space parts two ids only where the next starts with `urn:`."""
    return [part for part in _NEXT_URN.split(text) if part]


@lru_cache(maxsize=1024)
def urn_fault(text: str) -> str | None:
    """How something that `is_urn` breaks RFC 8141, and what to do. None if it does not."""
    namespace, _, name = text[4:].partition(":")
    if _NEXT_URN.search(text):
        return "it holds several ids. List each by itself"
    if not name:
        return "it needs a namespace and a name. Write both, as in urn:gtin:4012345000016"
    if not _NAMESPACE_ID.fullmatch(namespace):
        return 'its namespace, after "urn:", must be 2 to 32 letters, digits or inner hyphens'
    if stray := _NOT_IN_A_URN.search(name):
        what = "a space" if stray[0] == " " else f'"{stray[0]}"'
        return f"it holds {what}. Write that as {quote(stray[0], errors='replace')}"
    if not _NAME_AND_COMPONENTS.fullmatch(name):
        return 'it holds "?", "#" or "/" where none may stand. Write that as %3F, %23 or %2F'
    return None


def malformed_urns(values: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """The field and a message for each such id among a footprint's values, by field."""
    for name in _URN_FIELDS:
        for item in values.get(name) or ():
            if fault := urn_fault(item):
                yield name, f'"{item[:200]}" is kept, but other systems may refuse it: {fault}.'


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
