"""What partners sign in with. Secrets are kept as hashes."""

from dataclasses import asdict, dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, or_, select

from connector.store.repository import Repository, columns_for
from connector.store.schema import credentials


@dataclass(frozen=True, slots=True)
class Credential:
    id: str
    """Random, and named in tokens, so that a token dies with its credential."""
    partner_id: int
    client_id: str
    secret_hash: str
    issued_at: datetime
    expires_at: datetime | None


def _valid_at(moment: datetime) -> ColumnElement[bool]:
    return or_(credentials.c.expires_at.is_(None), credentials.c.expires_at > moment)


class Credentials(Repository):
    def add(self, credential: Credential) -> None:
        self._insert(credentials, [asdict(credential)])

    def of_partner(self, partner_id: int, now: datetime) -> list[Credential]:
        return self._valid(credentials.c.partner_id == partner_id, now)

    def of_client(self, client_id: str, now: datetime) -> list[Credential]:
        return self._valid(credentials.c.client_id == client_id, now)

    def holder(self, client_id: str) -> int | None:
        """The partner that has this client id, even if only with a secret that has expired."""
        query = select(credentials.c.partner_id).where(credentials.c.client_id == client_id)
        return self._execute(query.limit(1)).scalar()

    def _valid(self, condition: ColumnElement[bool], now: datetime) -> list[Credential]:
        query = select(*columns_for(Credential, credentials)).where(condition, _valid_at(now))
        return [Credential(*row) for row in self._execute(query.order_by(credentials.c.issued_at))]

    def expire(self, partner_id: int, moment: datetime) -> None:
        """Ends the partner's credentials at that moment, unless they end sooner."""
        theirs = credentials.c.partner_id == partner_id
        self._execute(
            credentials.update().where(theirs, _valid_at(moment)).values(expires_at=moment)
        )

    def revoke(self, partner_id: int) -> int:
        theirs = credentials.c.partner_id == partner_id
        return self._execute(credentials.delete().where(theirs)).rowcount
