"""The tables. A change here needs a migration in `migrations/versions`."""

from typing import Any

from sqlalchemy import (
    DDL,
    BigInteger,
    Boolean,
    Column,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    event,
)

from connector.store.column_types import Json, Key, Moment, Packed, Words
from mapping.record import READER_REVISION

metadata = MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "pk": "pk_%(table_name)s",
    }
)


def _required(name: str, kind: Any, *extra: Any, **options: Any) -> Column[Any]:
    return Column(name, kind, *extra, nullable=False, **options)


def _id() -> Column[int]:
    return Column("id", Key, primary_key=True)


def _partner(**options: Any) -> Column[int]:
    return _required("partner_id", Key, ForeignKey("partners.id"), **options)


def _seq(of: str, **options: Any) -> Column[int]:
    return _required("seq", Key, ForeignKey(f"{of}.seq"), autoincrement=False, **options)


def _run() -> Column[int]:
    """The number of the run that read it. See `Runs`."""
    return _required("run", BigInteger, server_default="0")


def _reader() -> Column[int]:
    """The revision of the reader that last read the row's document."""
    return _required("reader", Integer, default=READER_REVISION, server_default="0")


def _reading() -> list[Any]:
    return [_reader(), Column("misread", Boolean), Index(None, "reader", "misread")]


def _summary() -> list[Column[Any]]:
    """What lists show. `seq` counts up in the order of commits, so it is the key for paging."""
    return [
        Column("seq", Key, primary_key=True, autoincrement=False),
        _required("id", Text),
        _required("status", Text),
        _required("company_name", Words),
        _required("product_name", Words),
        _required("product_ids", Words),
        _required("declared_unit", Text),
        _required("per_unit", Text),
        Column("geography", Words),
        _required("valid_from", Moment),
        _required("valid_until", Moment),
        _required("stored_at", Moment),
    ]


def _contents() -> list[Column[Any]]:
    """The document as it came, and what was made of it."""
    return [_required(name, Packed) for name in ("document", "model", "findings")]


def _terms(of: str) -> Table:
    return Table(
        f"{of}_terms",
        metadata,
        Column("kind", Text, primary_key=True),
        Column("value", Text, primary_key=True),
        _seq(of, primary_key=True),
        sqlite_with_rowid=False,
    )


counters = Table(
    "counters", metadata, Column("name", Text, primary_key=True), _required("value", BigInteger)
)

partners = Table(
    "partners",
    metadata,
    _id(),
    _required("name", Text, unique=True),
    Column("url", Text),
    Column("auth_url", Text),
    Column("client_id", Words),
    Column("sealed_secret", Text),
    Column("ca_pem", Text),
    Column("version", Integer),
    Column("scope", Words),
    Column("audience", Words),
    Column("resource", Words),
    _required("pulls", Boolean),
    _required("sees_all", Boolean),
    _required("added_at", Moment),
    Column("revoked_at", Moment),
    Column("removed_at", Moment),
    Column("pulled_at", Moment),
    Column("pull_succeeded_at", Moment),
    Column("pull_error", Words),
    Column("event_source", Text),
    Column("page_size", Integer),
    Column("bookmark", Json),
)

credentials = Table(
    "credentials",
    metadata,
    Column("id", Text, primary_key=True),
    _partner(),
    _required("client_id", Text, index=True),
    _required("secret_hash", Text),
    _required("issued_at", Moment),
    Column("expires_at", Moment),
)

_FILTERED_TIMES = (
    "valid_from",
    "valid_until",
    "created",
    "updated",
    "reference_start",
    "reference_end",
)
WITHIN_KIN = ("status", "created", "updated")
"""What a filter may ask for, besides a product, that differs within a kin."""
own = Table(
    "own",
    metadata,
    *_summary(),
    _required("source_key", Text),
    _required("created", Moment),
    Column("updated", Moment),
    _required("reference_start", Moment),
    _required("reference_end", Moment),
    _required("in_v2", Boolean),
    _required("in_v3", Boolean),
    *_reading(),
    _required("kin", BigInteger, server_default="0"),
    UniqueConstraint("id"),
    Index(None, "status", "seq"),
    *(Index(None, "kin", name) for name in WITHIN_KIN),
    *(Index(None, name) for name in _FILTERED_TIMES),
)
own_contents = Table(
    "own_contents",
    metadata,
    _seq("own", primary_key=True),
    _required("source", Words),
    *_contents(),
)
own_terms = _terms("own")
KIN_TERMS = ("cpc", "classification", "country", "geography", "company")
"""From the most selective to the least."""
KIN_TIMES = ("valid_from", "valid_until", "reference_start", "reference_end")
kins = Table(
    "kins",
    metadata,
    Column("kin", Key, primary_key=True, autoincrement=False),
    _seq("own"),
)
"""Footprints of one kin have the same terms, product and links apart, and the same periods. So one
of them, `seq`, can answer a filter for all."""
own_bodies = {
    version: Table(
        f"own_v{version}", metadata, _seq("own", primary_key=True), _required("body", LargeBinary)
    )
    for version in (2, 3)
}
# Keeps a body uncompressed. As `postgresql_with`, it would load that dialect at every start.
_UNPACKED = DDL("ALTER TABLE %(table)s SET (toast_tuple_target = 8160)")  # type: ignore[no-untyped-call]
for _table in own_bodies.values():
    event.listen(_table, "after_create", _UNPACKED.execute_if(dialect="postgresql"))

withdrawals = Table(
    "withdrawals", metadata, _seq("own", primary_key=True), _required("purged", Boolean)
)

sources = Table(
    "sources",
    metadata,
    Column("key", Text, primary_key=True),
    Column("name", Text, index=True),
    _required("fingerprint", Text),
    _required("status", Text),
    _required("revision", BigInteger),
    _seq("own"),
    _run(),
    Column("origin", Text, index=True),
)

shares = Table(
    "shares",
    metadata,
    _id(),
    _partner(),
    _required("kind", Text),
    _required("term", Text, index=True),
    _required("value", Words),
    _required("shared_at", Moment),
    UniqueConstraint("partner_id", "kind", "term"),
)
grants = Table(
    "grants",
    metadata,
    _partner(primary_key=True),
    _seq("own", primary_key=True, index=True),
    Column("share_id", Key, ForeignKey("shares.id"), primary_key=True, index=True),
    sqlite_with_rowid=False,
)

received = Table(
    "received",
    metadata,
    *_summary(),
    _partner(),
    _required("version", Integer),
    _required("revision", BigInteger),
    _required("state", Integer),
    _required("digest", LargeBinary),
    _required("fetched_at", Moment),
    Column("listed", Boolean),
    _run(),
    *_reading(),
    Column("superseded_by", Text),
    UniqueConstraint("id", "partner_id"),
    Index(None, "partner_id", "seq"),
)
received_states = Table(
    "received_states",
    metadata,
    _seq("received", primary_key=True),
    Column("state", Integer, primary_key=True),
    _required("version", Integer),
    _required("stored_at", Moment),
    *_contents(),
)
received_terms = _terms("received")

received_files = Table(
    "received_files",
    metadata,
    _partner(primary_key=True),
    Column("digest", LargeBinary, primary_key=True),
    _required("name", Words),
    _required("content", LargeBinary),
    _required("reading", Text),
    _required("stored_at", Moment),
)

reviews = Table(
    "reviews",
    metadata,
    _seq("received", primary_key=True),
    _required("state", Text),
    _required("reasons", Json),
    Column("before_seq", Key),
    Column("before_state", Integer),
    _required("replaces", Boolean),
)

parts = Table(
    "parts",
    metadata,
    _partner(primary_key=True),
    Column("key", Text, primary_key=True),
    _required("number", Words),
    *(
        Column(name, Words)
        for name in (
            *("description", "supplier_number", "unit", "size", "spend", "factor_id", "email"),
            *("product", "footprint"),
        )
    ),
    Column("asked_at", Moment),
    Column("request_id", Key),
)

quarantine = Table(
    "quarantine",
    metadata,
    _id(),
    _partner(),
    _required("digest", LargeBinary),
    Column("footprint_id", Words),
    _required("version", Integer),
    _required("document", LargeBinary),
    _required("findings", LargeBinary),
    _required("stored_at", Moment),
    Column("cleared_at", Moment),
    _reader(),
    Index(None, "reader"),
    Index(None, "partner_id", "footprint_id"),
    UniqueConstraint("partner_id", "digest"),
)

inbox = Table(
    "inbox",
    metadata,
    _id(),
    _partner(),
    _required("event_id", Text),
    _required("digest", LargeBinary),
    _required("kind", Text),
    _required("version", Integer),
    _required("body", LargeBinary),
    _required("received_at", Moment),
    Column("warning", Words),
    UniqueConstraint("partner_id", "event_id", "digest"),
)

requests = Table(
    "requests",
    metadata,
    _id(),
    _partner(),
    _required("incoming", Boolean),
    _required("event_id", Text),
    Column("version", Integer),
    Column("criteria", Json),
    _required("wanted", Words),
    _required("comment", Words),
    _required("state", Text),
    _required("recheck", Boolean),
    _required("asked_at", Moment),
    Column("held_until", Moment),
    Column("answered_at", Moment),
    Column("footprint_ids", Json),
    Column("reason", Words),
    Index(None, "partner_id", "event_id"),
    Index(None, "state", "incoming", "partner_id"),
)

outbox = Table(
    "outbox",
    metadata,
    _id(),
    _partner(),
    _required("kind", Text),
    _required("uuid", Text),
    Column("footprint_ids", Json),
    Column("request_id", Key, ForeignKey("requests.id")),
    _required("state", Text),
    _required("queued_at", Moment),
    _required("due_at", Moment),
    _required("give_up_at", Moment),
    _required("attempts", Integer),
    Column("lease", Text),
    Column("leased_until", Moment),
    Column("finished_at", Moment),
    Column("error", Words),
    Index(None, "state", "partner_id", "due_at"),
)

audit = Table(
    "audit",
    metadata,
    _id(),
    _required("at", Moment, index=True),
    _required("action", Text),
    Column("partner_id", Key, ForeignKey("partners.id")),
    _required("detail", Words),
    Column("footprints", Text),
    Column("subject", Text),
    Column("made_by", Words),
)
fetches = Table(
    "fetches",
    metadata,
    _seq("own", primary_key=True),
    _partner(primary_key=True),
    _required("first_at", Moment),
    _required("last_at", Moment),
    sqlite_with_rowid=False,
)

notices = Table(
    "notices",
    metadata,
    Column("key", Text, primary_key=True),
    _required("text", Words),
    Column("ending", Words),
    _required("standing", Boolean),
    _required("told", Json),
    _required("since", Moment),
    Column("claimed_at", Moment),
)

memos = Table(
    "memos",
    metadata,
    Column("key", LargeBinary, primary_key=True),
    _required("basis", LargeBinary),
    _required("result", Packed),
)
