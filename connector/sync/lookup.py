"""Finding a footprint by the start of its id, and a product by its bare code."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from connector.errors import UsageError
from connector.store import Transaction
from connector.store.own import OwnFootprint
from connector.store.received import ReceivedFootprint
from mapping.identifiers import (
    code_key,
    distinct_urns,
    is_buyers_code,
    is_gtin,
    is_urn,
    product_urn,
    urn,
)

_SHORTEST_PREFIX = 4


def own_footprint(db: Transaction, text: str) -> OwnFootprint:
    """By its id, or by enough of the start to tell it from others."""
    entry = db.own.get(text.strip()) if text.isprintable() else None
    if entry is None and len(ids := own_ids(db, text)) == 1:
        entry = db.own.get(ids[0])
    if entry is None and db.own.purged(text):
        raise UsageError(
            f"{text} was withdrawn and purged. `audit --footprint {text}` shows who had it."
        )
    if entry is None:
        raise UsageError(f"{text} is not the id of one of our own footprints. `list` shows them.")
    return entry


def own_or_purged(db: Transaction, text: str) -> tuple[int, str]:
    """Its `seq` and id. One that was purged keeps its shares and its audit entries."""
    if seq := db.own.purged(text):
        return seq, text.strip().lower()
    entry = own_footprint(db, text)
    return entry.seq, entry.footprint.id


def is_prefix(text: str) -> bool:
    return len(text.strip()) >= _SHORTEST_PREFIX and text.isprintable()


def own_ids(db: Transaction, text: str) -> list[str]:
    return db.own.ids_starting(text.strip(), 2) if is_prefix(text) else []


def received_footprint(db: Transaction, text: str, partner: str | None = None) -> ReceivedFootprint:
    pairs = db.received.ids_starting(text.strip(), 100) if is_prefix(text) else []
    found = [db.received.by_ids(partner_id, [key])[key] for partner_id, key in pairs]
    found = [it for it in found if not partner or it.partner.casefold() == partner.casefold()]
    if not found:
        raise UsageError(f"No received footprint has the id {text}. `list --from all` shows them.")
    if len(found) > 1:
        raise UsageError(f"Several footprints match {text}. Give the whole id, and --from PARTNER.")
    return found[0]


def own_product(db: Transaction, code: str, domain: str | None) -> str:
    """The URN that our footprints have for the code, or else the one that an import would make."""
    made = typed_product(code, domain)
    if is_urn(code.strip()):
        return made
    code = code.strip()
    texts = {code, urn("", code), code.lstrip("0") or code}
    held = distinct_urns(
        it for it in db.own.product_ids_holding(texts) if code_key(it) == code_key(code)
    )
    exact = [it for it in held if it.casefold() == made.casefold()]
    if len(held) > 1 and not exact:
        raise UsageError(
            f'Several product ids end in "{code}". Give one of: {", ".join(held[:5])}.'
        )
    return next(iter((*exact, *held)), made)


def suppliers_products(known: Iterable[str]) -> Callable[[str], tuple[str, ...]]:
    """Gives the URNs that a supplier may have for a code, going by those that it has sent."""
    by_code: dict[str, list[str]] = {}
    starts: Counter[str] = Counter()
    for each in distinct_urns(known):
        by_code.setdefault(code_key(each), []).append(each)
        if not each.lower().startswith(("urn:gtin:", "urn:uuid:")) and not is_buyers_code(each):
            starts[each.rpartition(":")[0] + ":"] += 1

    def urns_for(code: str) -> tuple[str, ...]:
        made = typed_product(code, None)
        if is_urn(code.strip()):
            return (made,)
        guesses = (
            []
            if is_gtin(code.strip())
            else [urn(it, code.strip()) for it, _ in starts.most_common(3)]
        )
        return distinct_urns(by_code.get(code_key(code)) or (*guesses, made))

    return urns_for


def known_products(db: Transaction, partner_id: int) -> Iterator[str]:
    return (urn for each in db.received.products(partner_id) for urn in each.product_ids)


def typed_product(code: str, domain: str | None) -> str:
    try:
        return product_urn(code, domain)
    except ValueError as error:
        raise UsageError(f"Product: {error}. Give its part number, barcode or URN.") from None
