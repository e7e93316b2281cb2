"""How footprints and findings are kept: JSON under the neutral model's own names."""

import hashlib
from collections.abc import Iterable
from decimal import Decimal

import msgspec

from mapping import jsontext
from mapping.findings import Finding
from mapping.footprint import Footprint

_FOOTPRINT = msgspec.json.Decoder(Footprint, float_hook=Decimal)
_FINDINGS = msgspec.json.Decoder(list[Finding])


def encode_footprint(footprint: Footprint) -> bytes:
    return jsontext.dumps(footprint.stated())


def decode_footprint(stored: bytes) -> Footprint:
    return _FOOTPRINT.decode(stored)


def encode_findings(findings: Iterable[Finding]) -> bytes:
    return jsontext.dumps(list(findings))


def decode_findings(stored: bytes) -> list[Finding]:
    return _FINDINGS.decode(stored)


def digest(document: bytes) -> bytes:
    return hashlib.sha256(document).digest()[:20]
