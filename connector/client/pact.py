"""The client of one partner's PACT API, in v2 and v3 alike."""

import logging
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from os import PathLike
from typing import Self
from urllib.parse import quote

import httpx

from connector.client.completeness import WholeList
from connector.client.diagnosis import Step, diagnose
from connector.client.errors import BadReply, Refused
from connector.client.listing import (
    MAX_PAGES,
    PAGE_SIZE,
    Listed,
    Page,
    canonical_id,
    follow_links,
    is_unchanged,
    listed,
)
from connector.client.oauth import ClientCredentials
from connector.client.session import MAX_REPLY_BYTES, MAX_REPLY_SECONDS, MAX_WAIT, Session
from connector.client.splitting import split_one
from connector.client.tls import trust
from connector.client.urls import base_url, check_url, shown_url
from connector.client.versions import VERSIONS, no_such_route, nothing_offered, sample
from connector.errors import PartnerError, UsageError
from mapping.documents import read_document
from mapping.findings import Severity, errors
from mapping.footprint import Footprint, Version
from mapping.pact.criteria import Criteria
from mapping.record import Record
from mapping.settings import MappingSettings

_log = logging.getLogger("connector.client")


class PactClient:
    """Signs in, retries and pages by itself. Each failure is a `PartnerError`.

    with PactClient("https://pact.example.com", client_id, client_secret) as supplier:
        for footprint in supplier.footprints():
            print(footprint.product_name, footprint.pcf_excluding_biogenic)
    """

    def __init__(
        self,
        url: str,
        client_id: str,
        client_secret: str,
        *,
        auth_url: str | None = None,
        ca_file: str | PathLike[str] | None = None,
        ca_pem: str | None = None,
        version: Version | None = None,
        scope: str | None = None,
        audience: str | None = None,
        resource: str | None = None,
        settings: MappingSettings | None = None,
        page_size: int = PAGE_SIZE,
        attempts: int = 4,
        timeout: float = 30,
        max_reply_bytes: int = MAX_REPLY_BYTES,
        max_reply_seconds: float = MAX_REPLY_SECONDS,
        max_pages: int = MAX_PAGES,
        max_wait: float = MAX_WAIT,
        transport: httpx.BaseTransport | None = None,
        sleep: Callable[[float], None] = time.sleep,
        clock: Callable[[], float] = time.monotonic,
        deadline: float = math.inf,
    ) -> None:
        url = base_url(url)
        if version not in (None, *VERSIONS):
            raise UsageError(f"The PACT version must be 2 or 3, not {version!r}.")
        if page_size < 1:
            raise UsageError(f"The page size must be 1 or more, not {page_size}.")
        if auth_url:
            check_url(auth_url)
        credentials = ClientCredentials(
            url,
            client_id,
            client_secret,
            token_url=auth_url.strip() if auth_url else None,
            parameters={"scope": scope, "audience": audience, "resource": resource},
            clock=clock,
        )
        self._session = Session(
            url,
            credentials,
            verify=trust(ca_file, ca_pem),
            attempts=attempts,
            timeout=timeout,
            max_reply_bytes=max_reply_bytes,
            max_reply_seconds=max_reply_seconds,
            max_wait=max_wait,
            transport=transport,
            sleep=sleep,
            clock=clock,
            deadline=deadline,
        )
        self._settings = settings or MappingSettings()
        self._page_size = page_size
        self._max_pages = max_pages
        self._pinned = (version,) if version else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._session.close()

    def versions(self) -> tuple[Version, ...]:
        """The versions to read, v3 first. It asks the partner, unless `version` was given.

        A version is left out only if the partner says that it has no such route. One that is
        failing stays in, so that `pages` raises and the pull does not pass for complete.
        """
        if self._pinned:
            return self._pinned
        offered: list[Version] = []
        failures: list[PartnerError] = []
        for version in VERSIONS:
            try:
                if sample(self._session, version) is None:
                    continue
            except (Refused, BadReply) as error:
                if isinstance(error, Refused) and error.retry_after:
                    raise
                failures.append(error)
            offered.append(version)
        if len(failures) == len(offered):
            raise failures[0] if failures else nothing_offered(self._session)
        return tuple(offered)

    def pages(self, version: Version, criteria: Criteria | None = None) -> Iterator[Page]:
        """One version's list as it comes, repeats and unusable items included.

        A list that looks cut or unstable is read again, and what that adds comes as further pages.
        Footprints are parsed only if there are criteria, which are then checked here again.
        """
        for page in self._pages(version, criteria):
            if criteria is not None:
                kept = [i for i in page.documents if _wanted(self._read(i, version), criteria)]
                page = replace(page, documents=kept)
            yield page

    def pages_from(self, link: str) -> Iterator[Page]:
        """The rest of a list, from an earlier page's `onward`."""
        yield from follow_links(self._session, self._session.request("GET", link), self._max_pages)

    def is_unchanged(self, version: Version, tags: Sequence[str]) -> bool:
        """Whether the partner says so of each page, given the `tag` of each of an earlier list."""
        try:
            return is_unchanged(self._session, version, self._page_size, tags)
        except BadReply:
            return False
        except Refused as error:
            if error.transient:
                raise
            return False

    def records(self, criteria: Criteria | None = None) -> Iterator[Record]:
        """Each footprint once, with its findings: v3 before v2, and v2's highest `version`.

        An unusable one has no `footprint`. If a version failed or a list was incomplete, the
        error is raised after everything that could be read.
        """
        seen: set[str] = set()
        failures: list[PartnerError] = []
        for version in self.versions():
            for item in self._latest(version, criteria, failures):
                if item.id not in seen:
                    record = self._read(item, version)
                    if record.footprint and item.id:
                        seen.add(item.id)
                    if _wanted(record, criteria):
                        yield record
        if failures:
            raise failures[0]

    def footprints(self, criteria: Criteria | None = None) -> Iterator[Footprint]:
        """The usable ones of `records`. Errors and warnings go to the `connector.client` log."""
        for record in self.records(criteria):
            self._report(record)
            if record.footprint:
                yield record.footprint

    def get(self, id: str) -> Footprint | None:
        """From v3 if it is there, else from v2. None if the partner does not know the id."""
        failures: list[PartnerError] = []
        for version in self._pinned or VERSIONS:
            try:
                document = self.fetch(id, version)
            except Refused as error:
                if error.transient:
                    raise
                failures.append(error)
                continue
            if document is not None:
                record = self._read(listed(document), version)
                if record.footprint:
                    self._report(record)
                    return record.footprint
                faults = " ".join(map(str, errors(record.findings)))
                failures.append(BadReply(self._session.quote(faults)))
        if failures:
            raise failures[0]
        return None

    def fetch(self, id: str, version: Version) -> bytes | None:
        """One footprint's own bytes. None if that version does not have it."""
        if not id.strip("."):
            return None
        url = f"{self._session.url}/{version}/footprints/{quote(id, safe='')}"
        try:
            document = split_one(self._session.request("GET", url).content)
        except Refused as error:
            if no_such_route(error) or error.code in ("NoSuchFootprint", "NotFound"):
                return None
            raise
        except ValueError as error:
            raise BadReply(f"{shown_url(url)} did not send a footprint: {error}.") from None
        if document is not None and listed(document).id not in (None, canonical_id(id)):
            raise BadReply(f"{shown_url(url)} sent a footprint with another id.")
        return document

    def send(self, version: Version, event: bytes) -> None:
        """Posts a CloudEvent. A retry sends the same bytes, so the partner knows it by its id."""
        url = f"{self._session.url}/{version}/events"

        def post(media_type: str) -> None:
            headers = {"Content-Type": f"{media_type}; charset=UTF-8"}
            self._session.request("POST", url, headers=headers, content=event)

        try:
            post("application/cloudevents+json")
        except Refused as error:
            if error.status != 415:
                raise
            post("application/json")

    def diagnose(self) -> list[Step]:
        """Tries each step of a pull, and raises nothing. All is well if every step is `ok`."""
        return list(diagnose(self._session, self._pinned or VERSIONS, self._settings))

    def _pages(self, version: Version, criteria: Criteria | None) -> Iterator[Page]:
        query = criteria.query(version) if criteria else []
        return WholeList(self._session, version, query, self._max_pages).pages(self._page_size)

    def _latest(
        self, version: Version, criteria: Criteria | None, failures: list[PartnerError]
    ) -> Iterator[Listed]:
        """v2 is held back to the end of its list, since a higher `version` may be on any page."""
        held: dict[str, Listed] = {}
        try:
            for page in self._pages(version, criteria):
                if page.gap:
                    failures.append(BadReply(page.gap))
                if page.doubt:
                    _log.warning("%s", page.doubt)
                for item in page.documents:
                    if version == 3 or item.id is None:
                        yield item
                    elif item.id not in held or item.revision > held[item.id].revision:
                        held[item.id] = item
        except PartnerError as error:
            failures.append(error)
        yield from held.values()

    def _read(self, item: Listed, version: Version) -> Record:
        source = f"{shown_url(self._session.url)}/{version}/footprints {item.id or '(no id)'}"
        return read_document(item.document, source, self._settings, version)

    def _report(self, record: Record) -> None:
        for finding in record.findings:
            if finding.severity is not Severity.NOTE:
                level = logging.ERROR if finding.severity is Severity.ERROR else logging.WARNING
                _log.log(level, "%s", self._session.quote(str(finding)))


def _wanted(record: Record, criteria: Criteria | None) -> bool:
    """An unusable footprint cannot be shown not to match, so it is kept."""
    return criteria is None or record.footprint is None or criteria.matches(record.footprint)
