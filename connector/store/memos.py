"""The results of jobs, each with a digest of all that it depended on."""

from sqlalchemy import select

from connector.store.repository import Repository
from connector.store.schema import memos


class Memos(Repository):
    def get(self, key: bytes, basis: bytes) -> bytes | None:
        return self._execute(select(memos.c.result).filter_by(key=key, basis=basis)).scalar()

    def put(self, key: bytes, basis: bytes, result: bytes) -> None:
        row = {"key": key, "basis": basis, "result": result}
        self._upsert(memos, [row], "basis", "result")
