"""Where a JSON object or array ends, by its brackets alone and without parsing it.

So a NaN, a raw line break or a broken character spoils only the value that holds it.
"""

import re

STRING = rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
_FLAT = rb'[^"{}\[\]]++|' + STRING
_TO_BRACKET = re.compile(rb"(?:%s)*+[{}\[\]]" % _FLAT, re.DOTALL)


def _nested(depth: int) -> bytes:
    inner = _FLAT + b"|" + _nested(depth - 1) if depth else _FLAT
    return rb"[{\[](?:%s)*+[}\]]" % inner


_SHALLOW = re.compile(_nested(7), re.DOTALL)
"""Most values end within one match of this."""


def closing_end(text: bytes, opening: int) -> int | None:
    """The place after the bracket that closes the one at `opening`. None if there is none."""
    if whole := _SHALLOW.match(text, opening):
        return whole.end()
    depth, at = 0, opening
    while found := _TO_BRACKET.match(text, at):
        at = found.end()
        depth += 1 if text[at - 1] in b"{[" else -1
        if not depth:
            return at
    return None
