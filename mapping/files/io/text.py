"""Bytes to text: by the byte-order mark, else as strict UTF-8, else as Windows-1252.

No detector is asked, since a short file looks alike in many code pages.
"""

import codecs
import io
import re
from collections.abc import Iterator
from functools import partial
from typing import IO

from mapping.errors import InputError
from mapping.files import codes
from mapping.findings import Finding

_CHUNK = 1 << 20
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_STRAY = re.compile("[\udc80-\udcff]")
_FIX = "Save it as UTF-8, or name its encoding with --encoding."


def decode_text(data: bytes, source: str, encoding: str | None = None) -> tuple[str, list[Finding]]:
    """The text without its mark, and any doubt about its encoding.

    `encoding` applies to a file with no mark. Raises `InputError`.
    """
    stream = io.BytesIO(data)
    findings: list[Finding] = []
    chosen = choose_encoding(stream, source, encoding, findings)
    return "".join(decoded_chunks(stream, source, chosen, "Save it as UTF-8.")), findings


def choose_encoding(
    stream: IO[bytes],
    source: str,
    named: str | None,
    findings: list[Finding],
    *,
    prefer_utf8: bool = False,
) -> str:
    """Leaves the stream at its start. `prefer_utf8` lets valid UTF-8 overrule `named`."""
    head = stream.read(64)
    stream.seek(0)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    named = named and _codec(named)
    if named and named.startswith("utf") and named != "utf-16" and not prefer_utf8:
        return named
    # Text in Latin letters has a zero in every other byte of UTF-16, and none otherwise.
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) * 2 > len(zeros):
            return encoding
    letters, faults = _survey(stream)
    # UTF-8 with a stray byte is refused at that byte: a code page would spoil every other accent.
    if (not faults and prefer_utf8) or (not named and (not faults or letters > 2 * faults)):
        return "utf-8"
    if named and letters and not faults:
        message = f"It was read as {named}, as asked, but it looks like UTF-8."
        findings.append(codes.ENCODING_ASSUMED.at(source, "", message))
    if not named:
        message = (
            "It is not UTF-8, so it was read as Windows-1252. "
            "If accented letters come out wrong, name its encoding with --encoding."
        )
        findings.append(codes.ENCODING_ASSUMED.at(source, "", message))
    return named or "cp1252"


def decoded_chunks(stream: IO[bytes], source: str, encoding: str, fix: str = _FIX) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)()
    line, first = 1, True
    while True:
        data = stream.read(_CHUNK)
        try:
            text = decoder.decode(data, final=not data)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].count(b"\n")
            raise InputError(f"{source} line {line}: it is not {encoding} text. {fix}") from None
        except UnicodeError:
            raise InputError(f"{source}: it is not {encoding} text. {fix}") from None
        yield text.lstrip("\ufeff") if first else text
        if not data:
            return
        line, first = line + text.count("\n"), False


def _codec(name: str) -> str:
    try:
        "".encode(name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise InputError(
            f'"{name}" is not an encoding. Use a name such as utf-8, utf-16, cp1250 or cp932.'
        ) from None


def _survey(stream: IO[bytes]) -> tuple[int, int]:
    """Taken as UTF-8: how many characters are beyond ASCII, and how many bytes are none at all."""
    letters = faults = 0
    chunks = iter(partial(stream.read, _CHUNK), b"")
    for text in codecs.iterdecode(chunks, "utf-8", "surrogateescape"):
        if not text.isascii():
            strays = len(_STRAY.findall(text))
            letters += len(text) - len(text.encode("ascii", "ignore")) - strays
            faults += strays
    stream.seek(0)
    return letters, faults
