"""Sends received footprints to Dataverse, in batches of change sets."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from connector.dataverse import codes
from connector.dataverse.api import Dataverse
from connector.dataverse.batch import MAX_OPERATIONS, Failure, send
from connector.dataverse.planning import Action, Plan, Planner
from connector.dataverse.snapshot import Snapshot
from mapping.findings import Finding
from mapping.footprint import Footprint
from mapping.settings import MappingSettings


@dataclass(frozen=True, slots=True)
class Outcome:
    partner: str
    id: str
    product_name: str
    key: str
    """Of the footprint's row."""
    action: Action
    operations: tuple[str, ...]
    """Such as `create Account`."""
    findings: tuple[Finding, ...]


def write_footprints(
    api: Dataverse,
    look: Callable[[], Snapshot],
    footprints: Callable[[], Iterable[tuple[str, Footprint]]],
    settings: MappingSettings,
    *,
    before_creating: Callable[[list[str]], None],
    dry_run: bool = False,
) -> Iterator[Outcome]:
    """`look` reads the environment afresh, and `footprints` gives them with their partners' names.

    Footprints are fetched after each look, and a write fails if its row has changed since then. So
    a slow run cannot put an older state over that of an overlapping one.

    `before_creating` gets the keys of new footprint rows before Dataverse does.
    """

    def attempt(batch: list[Plan]) -> list[Failure | None]:
        before_creating([plan.key for plan in batch if plan.action == "create"])
        return send(api, [plan.operations for plan in batch])

    planner = Planner(api, look(), settings)
    unsettled: dict[tuple[str, str], Plan] = {}
    for batch in _batches(planner, footprints(), api.settings.batch_size):
        if dry_run or not batch[0].operations:
            yield from map(_outcome, batch)
            continue
        never_made: set[str] = set()
        for plan, failure in zip(batch, attempt(batch), strict=True):
            if failure:
                planner.withdraw(plan)
                blameless = any(key in never_made for _, key in plan.links.values())
                never_made |= plan.created
                if blameless or failure.status in (None, 404, 412):
                    unsettled[plan.partner, plan.footprint.id] = plan
                    continue
            yield _outcome(plan, failure)

    # These met a change made meanwhile, or needed a row from a change set that failed, or went
    # through although the reply was lost. A fresh look tells which, and each now goes alone.
    if not unsettled:
        return
    planner = Planner(api, look(), settings)
    for partner, footprint in footprints():
        if not (first := unsettled.get((partner, footprint.id))):
            continue
        plan = planner.plan(partner, footprint)
        failure = attempt([plan])[0] if plan.operations else None
        if failure:
            planner.withdraw(plan)
        yield _outcome(first if plan.action == "unchanged" else plan, failure)


def _batches(
    planner: Planner, footprints: Iterable[tuple[str, Footprint]], size: int
) -> Iterator[list[Plan]]:
    """A plan with nothing to send comes by itself.

    No plan is carried over a batch's end: it could rely on a row that the batch fails to make.
    """
    batch: list[Plan] = []
    operations = 0
    for partner, footprint in footprints:
        plan = planner.plan(partner, footprint)
        if batch and operations + len(plan.operations) > MAX_OPERATIONS:
            planner.withdraw(plan)
            yield batch
            batch, operations, plan = [], 0, planner.plan(partner, footprint)
        if not plan.operations:
            yield [plan]
            continue
        batch.append(plan)
        operations += len(plan.operations)
        if len(batch) == size:
            yield batch
            batch, operations = [], 0
    if batch:
        yield batch


def _outcome(plan: Plan, failure: Failure | None = None) -> Outcome:
    action, findings = plan.action, tuple(plan.findings)
    operations = tuple(f"{each.action} {each.table}" for each in plan.operations)
    if failure:
        message = f"Dataverse refused it, and the next run tries again: {failure.message}"
        action, operations = "refused", ()
        findings = (codes.REFUSED.at(plan.findings.source, "", message),)
    footprint = plan.footprint
    return Outcome(
        plan.partner, footprint.id, footprint.product_name, plan.key, action, operations, findings
    )
