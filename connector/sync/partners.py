"""Registering partners, and what each side signs in with."""

import re
import secrets
import ssl
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from difflib import get_close_matches
from typing import Any, TypeVar, get_args
from unicodedata import normalize

from connector.client import PactClient
from connector.client.listing import PAGE_SIZE
from connector.client.splitting import MAX_ITEMS
from connector.client.urls import check_url
from connector.errors import UsageError
from connector.home import Home
from connector.keys import hashed, hashed_password, new_secret
from connector.phrases import counted, quoted
from connector.store import Transaction
from connector.store.audit import AuditEntry
from connector.store.credentials import Credential
from connector.store.partners import EventSource, Partner

T = TypeVar("T")
_SIDE_BY_SIDE = 32
OVERLAP = timedelta(hours=24)
_CONNECTION = ("url", "auth_url", "client_id", "sealed_secret", "ca_pem", "version")
_CONNECTION_EXTRAS = ("scope", "audience", "resource", "event_source", "page_size")
_LONGEST_CLIENT_ID, _LONGEST_SECRET = 200, 500
"""Both must fit in the form of a sign-in, however they are encoded."""


@dataclass(frozen=True, slots=True)
class Issued:
    client_id: str
    client_secret: str = field(repr=False)
    previous_works_until: datetime | None


def find_partner(db: Transaction, name: str, *, removed: bool = False) -> Partner:
    partner = db.partners.named(name) or db.partners.named(partner_name(name))
    if partner is None or (partner.removed_at and not removed):
        known = ", ".join(_nearest(name, [other.name for other in db.partners.all()]))
        hint = f"The partners are: {known}." if known else "Add one with `partner add NAME`."
        raise UsageError(f'There is no partner named "{name}". {hint}')
    return partner


def partner_name(text: str) -> str:
    """As much of a company's name as can be a partner's, and so be part of a path or an address."""
    name = " ".join(re.sub(r"[^\w .,&+'()-]", " ", normalize("NFC", text)).split())
    name = re.sub(r"^\W+", "", name)[:64].rstrip()
    return f"{name} (supplier)" if name.casefold() == "all" else name


def file_name(partner: str) -> str:
    """Windows takes no name that ends in a point, nor that of a device."""
    name = partner.rstrip(". ")
    return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name) else name


def add_partner(home: Home, name: str, **options: Any) -> Partner:
    """Takes the options of `change_partner`. A removed partner's name gets its footprints back."""
    if name != partner_name(name) or not name:
        raise UsageError(
            f'"{name}" cannot name a partner. Use up to 64 letters, digits, spaces and '
            '. , & _ - + \' ( ), and not "all".'
        )
    values, now = _checked(home, options), home.clock()
    with home.store.writing() as db:
        if (known := db.partners.named(name)) and not known.removed_at:
            raise UsageError(
                f'"{known.name}" is a partner already. `partner set --help` says how to change it.'
            )
        partner = db.partners.get(db.partners.enter(name, now))
        db.partners.update(partner.id, removed_at=None, **values)
        db.audit.add(AuditEntry(now, "partner-added", partner.id, _described(values)))
        return db.partners.get(partner.id)


def change_partner(home: Home, name: str, **options: Any) -> Partner:
    """Options: `url`, `auth_url`, `client_id`, `client_secret`, `ca_pem`, `version`, `scope`,
    `audience`, `resource`, `pulls`, `event_source` and `page_size`. None leaves one as it is, and
    "" clears it.
    """
    values, now = _checked(home, options), home.clock()
    if not values:
        raise UsageError("Nothing to change. `partner set --help` lists the options.")
    with home.store.writing() as db:
        before = find_partner(db, name)
        db.partners.update(before.id, **values)
        db.audit.add(AuditEntry(now, "partner-changed", before.id, _described(values)))
        partner = db.partners.get(before.id)
        if partner.url and not before.url:
            _announce_everything(db, partner, now)
        db.outbox.hasten([partner.id], now)
        return partner


def remove_partner(home: Home, name: str, *, purge: bool = False) -> int:
    """Ends its access and forgets how to call it. What it sent is kept, unless `purge`.

    Returns how many footprints were deleted.
    """
    now, reason = home.clock(), "The partner was removed."
    with home.store.writing() as db:
        partner = find_partner(db, name, removed=purge)
        db.credentials.revoke(partner.id)
        db.shares.remove(db.shares.of(partner))
        db.outbox.cancel(partner.id, now, reason)
        for request in db.requests.listed(incoming=True) + db.requests.listed(incoming=False):
            if request.partner_id == partner.id:
                db.requests.close(request, now, reason=reason)
        forgotten = dict.fromkeys(
            (*_CONNECTION, *_CONNECTION_EXTRAS, "pull_error", "bookmark", "revoked_at")
        )
        db.partners.update(partner.id, removed_at=now, sees_all=False, pulls=True, **forgotten)
        if not partner.removed_at:
            db.audit.add(AuditEntry(now, "partner-removed", partner.id, ""))
        if not purge:
            return 0
        count = db.erasing.sent_by(partner.id)
        db.audit.add(AuditEntry(now, "purged", partner.id, counted(count, "footprint")))
        return count


def issue_credentials(home: Home, name: str, overlap: timedelta = OVERLAP) -> Issued:
    """A new secret under the same client id. The one before goes on working for `overlap`."""
    secret = new_secret()
    return _grant(home, name, None, secret, hashed(secret), overlap)


def accept_credentials(
    home: Home, name: str, client_id: str, secret: str, overlap: timedelta = OVERLAP
) -> Issued:
    """Credentials that the partner chose. Those before go on working for `overlap`."""
    client_id = client_id.strip()
    if not re.fullmatch(rf"[ -~]{{1,{_LONGEST_CLIENT_ID}}}", client_id):
        raise UsageError(
            f"A client id has 1 to {_LONGEST_CLIENT_ID} letters, digits or punctuation marks, "
            "without accents. Ask the partner for such an id."
        )
    if not 0 < len(secret) <= _LONGEST_SECRET or not secret.isprintable():
        raise UsageError(
            f"A client secret has 1 to {_LONGEST_SECRET} characters, all of them visible. "
            "Check that it was copied whole, and with nothing else."
        )
    return _grant(home, name, client_id, secret, hashed_password(secret), overlap)


def _grant(
    home: Home, name: str, client_id: str | None, secret: str, secret_hash: str, overlap: timedelta
) -> Issued:
    now = home.clock()
    with home.store.writing() as db:
        partner = find_partner(db, name)
        earlier = db.credentials.of_partner(partner.id, now)
        if client_id is None:
            client_id = _latest(earlier).client_id if earlier else f"pact-{secrets.token_hex(10)}"
        # Writers take turns, so no other can take the id between this check and the insert.
        if (holder := db.credentials.holder(client_id)) not in (None, partner.id):
            raise UsageError(
                f'The client id "{client_id}" belongs to {db.partners.get(holder).name}. '
                f"Ask {partner.name} to choose another."
            )
        db.credentials.expire(partner.id, now + overlap)
        db.partners.update(partner.id, revoked_at=None)
        if partner.url and partner.revoked_at:
            _announce_everything(db, partner, now)
        key = secrets.token_hex(12)
        db.credentials.add(Credential(key, partner.id, client_id, secret_hash, now, None))
        db.audit.add(AuditEntry(now, "credentials-issued", partner.id, client_id))
    return Issued(client_id, secret, now + overlap if earlier else None)


def _latest(credentials: list[Credential]) -> Credential:
    """Only the latest has no end, whatever the clock said when each was issued."""
    return next((each for each in credentials if each.expires_at is None), credentials[-1])


def revoke_credentials(home: Home, name: str) -> None:
    """Its secrets, and every token made from them, stop working at once. So do our pushes."""
    with home.store.writing() as db:
        partner = find_partner(db, name)
        db.credentials.revoke(partner.id)
        db.partners.update(partner.id, revoked_at=home.clock())
        db.audit.add(AuditEntry(home.clock(), "credentials-revoked", partner.id, ""))


def client_for(home: Home, partner: Partner, **options: Any) -> PactClient:
    if not (partner.url and partner.client_id and partner.sealed_secret):
        given = {
            "--url URL": partner.url,
            "--client-id ID": partner.client_id,
            "--client-secret-stdin": partner.sealed_secret,
        }
        missing = " ".join(option for option, value in given.items() if not value)
        raise UsageError(
            f"We cannot call it yet. Run `partner set {quoted(partner.name)} {missing}`."
        )
    return PactClient(
        partner.url,
        partner.client_id,
        home.secrets.unseal(partner.sealed_secret),
        auth_url=partner.auth_url,
        ca_pem=partner.ca_pem,
        version=partner.version,
        scope=partner.scope,
        audience=partner.audience,
        resource=partner.resource,
        page_size=partner.page_size or PAGE_SIZE,
        settings=home.settings.mapping,
        max_reply_bytes=home.settings.limits.reply_bytes,
        max_pages=home.settings.limits.pages,
        **(home.client_options | options),
    )


def _announce_everything(db: Transaction, partner: Partner, now: datetime) -> None:
    """It was told of nothing while it had no URL, or was revoked."""
    shared = (visible.id for visible in db.shares.visible(partner))
    db.outbox.add_batched(partner.id, "published", now, shared)


def _checked(home: Home, options: dict[str, Any]) -> dict[str, Any]:
    values = {name: value for name, value in options.items() if value is not None}
    for name in ("url", "auth_url"):
        if values.get(name):
            checked = check_url(values[name])
            values[name] = checked if name == "url" else values[name].strip()
    if values.get("event_source", "") not in ("", *get_args(EventSource)):
        raise UsageError(f"The event source must be base or handler, not {values['event_source']}.")
    if size := str(values.get("page_size", "")):
        if not re.fullmatch("[0-9]{1,9}", size) or not 0 < int(size) <= MAX_ITEMS:
            raise UsageError(
                f"The page size must be a whole number from 1 to {MAX_ITEMS}, not {size}."
            )
        values["page_size"] = int(size)
    if values.get("ca_pem"):
        values["ca_pem"] = _certificates(values["ca_pem"])
    if secret := values.pop("client_secret", None):
        values["sealed_secret"] = home.secrets.seal(secret)
    return {name: None if value == "" else value for name, value in values.items()}


def _certificates(pem: str) -> str:
    """Only the certificates, since such a file may hold a private key as well."""
    blocks = re.findall(r"-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----", pem)
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata="\n".join(blocks))
    except (ssl.SSLError, ValueError, TypeError):
        raise UsageError("--ca-file holds no certificate in PEM or DER format.") from None
    return "\n".join(blocks) + "\n"


def _described(values: dict[str, Any]) -> str:
    unshown = {"sealed_secret": "client secret", "ca_pem": "certificate"}
    return ", ".join(
        unshown.get(name) or f"{name}={str(value).partition('?')[0]}"
        for name, value in values.items()
    )


def chosen_partners(home: Home, names: Sequence[str]) -> list[Partner]:
    """Those named, or else all that have a URL."""
    with home.store.reading() as db:
        if names:
            return list({p.id: p for p in (find_partner(db, name) for name in names)}.values())
        return [partner for partner in db.partners.all() if partner.url]


def side_by_side(work: Callable[[Partner], T], partners: Sequence[Partner]) -> list[T]:
    """A signal ends the wait at once, on Windows too, and no call then holds the process up."""
    results = [Future[T]() for _ in partners]
    waiting = deque(zip(results, partners, strict=True))

    def work_through() -> None:
        with suppress(IndexError):
            while True:
                result, partner = waiting.popleft()
                try:
                    result.set_result(work(partner))
                except BaseException as error:
                    result.set_exception(error)

    try:
        for _ in partners[:_SIDE_BY_SIDE]:
            threading.Thread(target=work_through, name="partner", daemon=True).start()
        while wait(results, 0.2).not_done:
            pass
    finally:
        waiting.clear()
    return [result.result() for result in results]


def seconds(home: Home) -> float:
    """By the clock that clients measure their deadline on."""
    return float(home.client_options.get("clock", time.monotonic)())


def _nearest(name: str, names: list[str]) -> list[str]:
    return names if len(names) <= 10 else get_close_matches(name, names, 10, 0)
