"""Where a JSON object or array ends, by its brackets alone and without parsing it.

So a NaN, a raw line break or a broken character spoils only the value that holds it.
"""

import re

import msgspec

STRING = rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
_FLAT = rb'[^"{}\[\]]++|' + STRING
_TO_BRACKET = re.compile(rb"(?:%s)*+[{}\[\]]" % _FLAT, re.DOTALL)


def _nested(depth: int) -> bytes:
    inner = _FLAT + b"|" + _nested(depth - 1) if depth else _FLAT
    return rb"[{\[](?:%s)*+[}\]]" % inner


_SHALLOW = re.compile(_nested(7), re.DOTALL)
"""Most values end within one match of this."""
_FIRST_NAME = re.compile(rb'\{\s{0,80}"\w{1,80}"')
_NEAR = 16_384
_ANY = msgspec.json.Decoder(msgspec.Raw)


def closing_end(text: bytes, opening: int) -> int | None:
    """The place after the bracket that closes the one at `opening`. None if there is none."""
    if end := _before_its_like(text, opening):
        return end
    if whole := _SHALLOW.match(text, opening):
        return whole.end()
    depth, at = 0, opening
    while found := _TO_BRACKET.match(text, at):
        at = found.end()
        depth += 1 if text[at - 1] in b"{[" else -1
        if not depth:
            return at
    return None


def _before_its_like(text: bytes, opening: int) -> int | None:
    """In a list, the next object mostly starts as this one does. A parser confirms the guess."""
    start = _FIRST_NAME.match(text, opening)
    following = text.find(start[0], start.end(), opening + _NEAR) if start else -1
    end = text.rfind(b"}", opening, max(following, 0)) + 1
    try:
        return end if end and _ANY.decode(text[opening:end]) else None
    except (msgspec.DecodeError, RecursionError):
        return None
