"""Cuts a reply into each footprint's own bytes, without parsing the footprints."""

import re
from codecs import BOM_UTF8
from contextlib import suppress

import msgspec

from mapping.jsonspans import STRING, closing_end

MAX_ITEMS = 200_000
"""In one page. It bounds the memory that a reply of very many tiny items can take."""

_UNREADABLE = (msgspec.MsgspecError, RecursionError, UnicodeError)
_NEXT_MARK = re.compile(rb'(?:[^"\[\]{},]++|%s)*+([\[\]{},])' % STRING, re.DOTALL)
_DATA = re.compile(rb'\s*+"data"\s*+:\s*+')
_SPACE = re.compile(rb"\s*+")


class _Envelope(msgspec.Struct):
    data: list[msgspec.Raw]


_PAGE = msgspec.json.Decoder(_Envelope)


def split_page(body: bytes) -> list[bytes]:
    """The items of `{"data": [...]}` or of a bare array. Raises `ValueError` with the cause."""
    body = body.removeprefix(BOM_UTF8)
    if body.count(b",") < 5 * MAX_ITEMS:
        with suppress(*_UNREADABLE):
            if len(items := _PAGE.decode(body).data) <= MAX_ITEMS:
                return [bytes(item) for item in items]
    start, _ = _data(body)
    if body[start : start + 1] != b"[":
        raise ValueError('it has no list called "data"')
    return [body[a:b].strip() for a, b in _members(body, start)]


def split_one(body: bytes) -> bytes | None:
    """The footprint in `{"data": {...}}`, in a list of one, or bare. None for an empty answer."""
    body = body.removeprefix(BOM_UTF8)
    start, end = _data(body)
    document = body[start:end].strip()
    if document.startswith(b"["):
        members = _members(document, 0)
        if len(members) > 1:
            raise ValueError("it holds several footprints")
        return document[slice(*members[0])].strip() if members else None
    return None if document == b"null" else document


def _data(body: bytes) -> tuple[int, int]:
    """Where the value of `data` is, or else the whole document."""
    start = _skip_space(body, 0)
    if body[start : start + 1] not in (b"{", b"["):
        raise ValueError("it is not JSON" if start < len(body) else "it is empty")
    if body[start : start + 1] == b"{":
        for a, b in _members(body, start):
            if name := _DATA.match(body, a, b):
                return name.end(), b
    return start, len(body)


def _members(body: bytes, opening: int) -> list[tuple[int, int]]:
    """The spans in an array or object."""
    spans: list[tuple[int, int]] = []
    start = position = opening + 1
    while found := _NEXT_MARK.match(body, position):
        position = found.end()
        mark = found[1]
        if mark in b"[{":
            position = closing_end(body, position - 1) or len(body)
        else:
            if mark == b"," or _skip_space(body, start) < position - 1:
                spans.append((start, position - 1))
            if len(spans) > MAX_ITEMS:
                raise ValueError(f"it has more than {MAX_ITEMS:,} items")
            if mark != b",":
                if body[opening : opening + 1] + mark not in (b"[]", b"{}"):
                    break
                return spans
            start = position
    raise ValueError("its JSON is cut short, or its brackets do not match")


def _skip_space(body: bytes, position: int) -> int:
    found = _SPACE.match(body, position)
    return found.end() if found else position
