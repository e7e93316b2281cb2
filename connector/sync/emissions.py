"""Emissions from files of activity and the footprints that partners have sent."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from connector.home import Home
from connector.store import Transaction
from connector.store.sources import name_key
from connector.sync.received.codes import LOOKS_WRONG, SET_ASIDE
from mapping.decimals import plain
from mapping.documents import read_document
from mapping.emissions import Inventory, Offer, Period, calculate
from mapping.emissions.fallback import TABLE as FACTORS
from mapping.emissions.inventory import ACTIVITY_TABLES
from mapping.errors import InputError
from mapping.files.inputs import read_contents
from mapping.files.intake import Contents
from mapping.files.io.sources import shown_path
from mapping.files.tables.sheet import Sheet
from mapping.findings import Finding, errors
from mapping.footprint import Footprint
from mapping.identifiers import as_uuid
from mapping.reading import read_inputs
from mapping.settings import MappingSettings


def calculate_emissions(
    home: Home | None,
    inputs: Sequence[Path],
    period: Period,
    *,
    footprints: Sequence[Path] = (),
    mapping: MappingSettings | None = None,
    factors: Path | None = None,
    sheets: Iterable[Sheet] = (),
    within: Path | None = None,
) -> Inventory:
    """Suppliers' footprints come from the store, from `footprints`, and from PACT inputs.

    `mapping` takes the place of the home's settings for reading, and `sheets` are more tables.
    Findings name the files from the folder `within`. Raises `InputError`.
    """
    mapping = mapping or (home.settings.mapping if home else MappingSettings())
    contents = read_contents(inputs, mapping, within, sheets=sheets)
    if contents.tables.keys().isdisjoint(ACTIVITY_TABLES):
        raise InputError(_no_activity([shown_path(it, within) for it in inputs], contents))
    findings = list(contents.findings)
    offers = _from_files(contents, footprints, mapping.for_suppliers(), findings)
    tables = dict(contents.tables)
    if factors:
        given = read_contents([factors], mapping, within, FACTORS)
        if FACTORS not in given.tables:
            named = shown_path(factors, within)
            raise InputError(f'{named}: factors need the columns "Factor ID", "kgCO2e" and "Per".')
        tables[FACTORS] = given.tables[FACTORS]
        findings += given.findings
    if home is None:
        return calculate(tables, period, offers, mapping=mapping, findings=findings)
    with home.store.reading() as store:
        findings += _set_aside(store, home.settings.review.hold)
        return calculate(
            tables,
            period,
            chain(_received(store, home.settings.review.hold), offers),
            mapping=mapping,
            settings=home.settings.emissions,
            find_own=partial(_own, store),
            parts=store.parts.all(),
            findings=findings,
        )


def _set_aside(store: Transaction, hold: bool) -> Iterator[Finding]:
    """So that an auditor sees which figures a person has kept out, and why."""
    reviews = store.reviews.unaccepted(current=True)
    for seq, entry in store.received.by_seqs(
        n for n in reviews if reviews[n].withholds(hold)
    ).items():
        it, review = entry.footprint, reviews[seq]
        figure = f"{plain(it.per_unit(it.pcf_excluding_biogenic))} kgCO2e per {it.declared_unit}"
        fate = "was rejected" if review.state == "rejected" else "is held for review"
        message = f"{it.product_name} at {figure} {fate}, and is in no total. "
        yield SET_ASIDE.at(f"{entry.partner} {it.id}", "", message + " ".join(review.reasons))


def _received(store: Transaction, hold: bool) -> Iterator[Offer]:
    removed = {it.name for it in store.partners.all(removed=True) if it.removed_at}
    doubted = store.reviews.unaccepted(current=True)
    counting = store.reviews.counting(hold)
    for entry in counting.among(store.received.footprints()):
        footprint, findings = entry.footprint, list(entry.findings)
        if entry.seq in doubted and entry.seq not in counting.stand_ins:
            message = f"{' '.join(doubted[entry.seq].reasons)} Nobody has accepted it yet."
            findings.append(LOOKS_WRONG.at(f"{entry.partner} {footprint.id}", "", message))
        listed, later = entry.listed is not False, entry.superseded_by
        offer = Offer.of(footprint, entry.partner, listed, findings=findings, superseded_by=later)
        yield replace(offer, of_former_partner=True) if entry.partner in removed else offer


def _own(store: Transaction, reference: str) -> Footprint | None:
    """The latest footprint of the row with that key or name."""
    key = as_uuid(reference)
    if key:
        sources = list(store.sources.of_footprints([key]).values())
    else:
        name = name_key(reference) or ""
        sources = store.sources.by_names([name]).get(name, [])
    entry = store.own.get(sources[0].id) if len(sources) == 1 else None
    return entry.footprint if entry else None


def _from_files(
    contents: Contents, paths: Sequence[Path], mapping: MappingSettings, findings: list[Finding]
) -> list[Offer]:
    records = (read_document(document, source, mapping) for source, document in contents.documents)
    reading = read_inputs(paths, mapping) if paths else None
    findings += reading.findings if reading else ()
    offers = []
    for record in chain(records, reading or ()):
        findings += errors(record.findings)
        if record.footprint:
            offers.append(Offer.of(record.footprint, findings=record.findings))
    return offers


def _no_activity(inputs: Sequence[str], contents: Contents) -> str:
    reasons = [str(finding) for finding in errors(contents.findings)[:10]]
    summary = (
        f"{', '.join(inputs) or 'Dataverse'}: there is no fuel use and no purchase. Give "
        "a file or sheet named StationaryCombustion or PurchasedGoodAndService, or a table with "
        "the columns Part number or Product ID, Quantity, Unit and Date."
    )
    return "\n".join([summary, *reasons])
