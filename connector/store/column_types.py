"""Column types that behave alike on SQLite and PostgreSQL."""

import threading
from datetime import UTC, datetime, timedelta
from typing import Any

import zstandard
from sqlalchemy import BigInteger, Dialect, Integer, LargeBinary, Text, TypeDecorator

from mapping import jsontext

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)

Key = BigInteger().with_variant(Integer(), "sqlite")
"""SQLite makes only `INTEGER PRIMARY KEY` the row's own key."""


def microseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND


class Moment(TypeDecorator[datetime]):
    """Microseconds since 1970 in UTC, which compare exactly whatever the server's time zone."""

    impl = BigInteger
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> int | None:
        return None if value is None else microseconds(value)

    def process_result_value(self, value: int | None, dialect: Dialect) -> datetime | None:
        return None if value is None else _EPOCH + value * _MICROSECOND


class Words(TypeDecorator[str]):
    """Text from outside. PostgreSQL refuses NUL; the documents keep the exact bytes."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        if value is None:
            return None
        return (value if value.isascii() else value.encode(errors="replace").decode()).replace(
            "\0", "\ufffd"
        )


class Json(TypeDecorator[Any]):
    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: Dialect) -> str | None:
        return None if value is None else jsontext.dumps(value).decode()

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return None if value is None else jsontext.loads(value)


class Packed(TypeDecorator[bytes]):
    """JSON that is not served, as a Zstandard frame. The first release's is plain, and stays so."""

    impl = LargeBinary
    cache_ok = True

    def process_bind_param(self, value: bytes | None, dialect: Dialect) -> bytes | None:
        if value is None or (len(value) < _WORTH_PACKING and not _is_packed(value)):
            return value
        return _CODECS.packer.compress(value)

    def process_result_value(self, value: bytes | None, dialect: Dialect) -> bytes | None:
        return _CODECS.unpacker.decompress(value) if value and _is_packed(value) else value


def _is_packed(value: bytes) -> bool:
    return value.startswith(zstandard.FRAME_HEADER)


class _Codecs(threading.local):
    def __init__(self) -> None:
        self.packer = zstandard.ZstdCompressor(level=1, write_checksum=True)
        self.unpacker = zstandard.ZstdDecompressor()


_CODECS, _WORTH_PACKING = _Codecs(), 200
