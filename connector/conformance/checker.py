"""Runs the checks on a host."""

import time
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing, suppress
from fnmatch import fnmatchcase

import httpx

from connector.client.errors import Unreachable
from connector.client.oauth import DISCOVERY
from connector.client.refusals import quoted, refusal
from connector.client.versions import VERSIONS, no_such_route
from connector.conformance.checks import CHECKS, Check
from connector.conformance.listener import Callbacks, listening
from connector.conformance.probe import NoReply, Probe, Target
from connector.conformance.results import Report, Result, Status
from connector.conformance.subject import Subject
from connector.conformance.transcript import exchange_of
from connector.conformance.verdicts import Evidence, Failure, Skip
from connector.errors import UsageError
from mapping.footprint import Version

MAX_FOOTPRINTS = 20_000


def check_host(
    target: Target,
    *,
    version: Version | None = None,
    events: Callbacks | None = None,
    only: Sequence[str] = (),
    max_footprints: int = MAX_FOOTPRINTS,
) -> Report:
    """In each version that the host offers, unless one is named.

    Without `events` it only reads. `only` holds ids, or patterns such as `v3.filter.*`. Raises
    `Unreachable` if the host does not answer at all.
    """
    versions = (version,) if version else VERSIONS
    for pattern in only:
        if not any(_chosen(number, [pattern]) for number in versions):
            raise UsageError(f"No check has an id like {pattern}. Try v{versions[0]}.filter.*")
    with ExitStack() as stack:
        probe = stack.enter_context(closing(Probe(target)))
        listener = stack.enter_context(listening(events)) if events else None
        if listener:
            probe.secrets |= {listener.token, *(listener.options.login or ())[1:]}
        _reach(probe)
        probe.sign_in()
        subjects = [
            Subject(probe, number, max_footprints, listener, _named(number, version, only))
            for number in versions
            if _chosen(number, only)
        ]
        results = []
        # With no version on offer, the checks of the first say what is wrong.
        for subject in list(filter(_offered, subjects)) or subjects[:1]:
            own = [_run(check, subject) for check in _chosen(subject.version, only)]
            results += _obstacle(subject, own) + own
        return Report(probe.url, results)


def _named(number: Version, version: Version | None, patterns: Iterable[str]) -> bool:
    return number == version or any(pattern.startswith(f"v{number}.") for pattern in patterns)


def _obstacle(subject: Subject, results: list[Result]) -> list[Result]:
    """The failure that the chosen checks were skipped for, lest the run should look clean."""
    if all(result.status != "skip" for result in results):
        return []
    names = ["auth.token"] if subject.probe.sign_in_failure else ["list.reply", "list.ends"]
    done = {result.id for result in results}
    checks = [it for it in _chosen(subject.version, names) if it.id(subject.version) not in done]
    return [result for it in checks if (result := _run(it, subject)).status == "fail"]


def _chosen(version: Version, patterns: Iterable[str]) -> list[Check]:
    return [
        check
        for check in CHECKS
        if version in check.clauses
        and any(
            fnmatchcase(name, pattern)
            for name in (check.id(version), check.name)
            for pattern in patterns or ["*"]
        )
    ]


def _reach(probe: Probe) -> None:
    """An address that is wrong, or a certificate that is not trusted, is no verdict on a host."""
    try:
        with suppress(Skip):
            probe.discovery()
            if probe.auth_base != probe.url:
                probe.send(httpx.Request("GET", probe.url + DISCOVERY))
    except NoReply as error:
        raise Unreachable(str(error)) from None
    except Failure:
        return


def _offered(subject: Subject) -> bool:
    if subject.named:
        return True
    try:
        return not no_such_route(refusal(subject.first_reply()))
    except (Failure, Skip):
        return subject.probe.endpoint is not None


def _run(check: Check, subject: Subject) -> Result:
    began, version = time.monotonic(), subject.version
    status: Status
    evidence: tuple[Evidence, ...] = ()
    try:
        if check.needs_events and subject.listener is None:
            raise Skip("It sends events that the host may act on. Add --events.")
        status, message = "pass", check.run(subject) or check.title
    except Failure as failure:
        status, message, evidence = "fail", str(failure), failure.evidence
    except Skip as skip:
        status, message = "skip", str(skip)
    secrets = subject.probe.secrets
    return Result(
        id=check.id(version),
        status=status,
        message=quoted(message, secrets),
        level=check.level(version),
        pact=version,
        title=check.title,
        clause=check.clauses[version],
        seconds=round(time.monotonic() - began, 3),
        exchanges=tuple(exchange_of(item, secrets) for item in evidence),
    )
