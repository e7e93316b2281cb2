"""The results of jobs, each with a digest of all that it depended on."""

import zlib

from sqlalchemy import select

from connector.store.repository import Repository
from connector.store.schema import memos


class Memos(Repository):
    def get(self, key: bytes, basis: bytes) -> bytes | None:
        result = self._execute(select(memos.c.result).filter_by(key=key, basis=basis)).scalar()
        return None if result is None else zlib.decompress(result)

    def put(self, key: bytes, basis: bytes, result: bytes) -> None:
        row = {"key": key, "basis": basis, "result": zlib.compress(result, 1)}
        self._upsert(memos, [row], "basis", "result")
