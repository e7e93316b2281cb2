"""Tries a connection step by step, so that the step that fails can be named."""

from collections.abc import Iterator
from dataclasses import dataclass

import httpx

from connector.client.oauth import DISCOVERY
from connector.client.session import Session
from connector.client.urls import shown_url
from connector.client.versions import nothing_offered, sample
from connector.errors import PartnerError
from mapping.findings import errors
from mapping.footprint import Version
from mapping.pact import read_pact
from mapping.settings import MappingSettings


@dataclass(frozen=True, slots=True)
class Step:
    name: str
    ok: bool
    detail: str


def diagnose(
    session: Session, versions: tuple[Version, ...], settings: MappingSettings
) -> Iterator[Step]:
    step = "connect"
    try:
        session.touch(session.url + DISCOVERY)
        secure = httpx.URL(session.url).scheme == "https"
        how = "with a trusted certificate" if secure else "over plain HTTP on loopback"
        yield Step(step, True, f"{shown_url(session.url)} answers, {how}.")
        step = "sign in"
        session.sign_in()
        yield Step(step, True, f"{shown_url(session.credentials.endpoint or '')} gave a token.")
    except PartnerError as error:
        yield Step(step, False, str(error))
        return

    absent = 0
    for version in versions:
        step = f"list v{version}"
        try:
            documents = sample(session, version)
        except PartnerError as error:
            yield Step(step, False, str(error))
            continue
        if documents is None:
            absent += 1
            if absent < len(versions):
                yield Step(step, True, "Not offered.")
            elif absent > 1:
                yield Step(step, False, str(nothing_offered(session)))
            else:
                yield Step(step, False, "Not offered, and it is the only version that is set.")
        elif not documents:
            yield Step(step, True, "Offered, but nothing is shared with us in this version.")
        else:
            yield Step(step, True, "Offered.")
            record = read_pact(documents[0].document, "The first footprint", settings, version)
            faults = " ".join(map(str, errors(record.findings)))
            detail = session.quote(faults) or "The first footprint is usable."
            yield Step(f"read v{version}", not faults, detail)
