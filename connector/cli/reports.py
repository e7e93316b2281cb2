"""Prints what an import, a pull or a delivery did."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import TYPE_CHECKING

import typer

from connector.cli import terminal
from connector.cli.columns import fits
from connector.phrases import counted
from mapping.decimals import plain

if TYPE_CHECKING:
    from connector.store.summaries import Summary
    from connector.sync.events.delivery import Delivery
    from connector.sync.reports import Report

_CHANGES_SHOWN = 50
_SHORT_ID = 8
_SPARE = ("PACT", "Valid until", "Place")
"""The columns that a narrow terminal does without, in this order."""


def when(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%d %H:%M}Z" if moment else ""


def finish(ok: bool) -> None:
    if not ok:
        raise typer.Exit(1)


def show_trouble(
    reports: Sequence["Report"], *, errors_only: bool = False, rest: str = terminal.JSON_HAS_ALL
) -> None:
    from connector.sync.codes import ALTERED
    from connector.sync.received.codes import LOOKS_WRONG

    for report in reports:
        terminal.show_findings(report.repeats, errors_only=errors_only, rest=rest)
        # Like a changed figure, this belongs in the summary of a quiet run.
        for finding in report.findings if errors_only else ():
            if finding.code in (ALTERED.name, LOOKS_WRONG.name):
                terminal.out(str(finding), "bold")
        if report.error:
            terminal.fail(f"{report.name}: {report.error}")


def show_counts(reports: Sequence["Report"], heading: str = "Partner") -> None:
    from connector.sync.reports import OUTCOMES

    shown = [o for o in OUTCOMES if o != "skipped" or any(r.counts[o] for r in reports)]
    terminal.out_table(
        [heading, *map(str.title, shown), ""],
        [
            [report.name, *(report.counts[o] for o in shown), "failed" if report.error else ""]
            for report in reports
        ],
    )
    for report in reports:
        changes = report.headline_changes
        for change in changes[:_CHANGES_SHOWN]:
            terminal.out(f"{report.name}: changed figure. {change}", "bold")
        if len(changes) > _CHANGES_SHOWN:
            terminal.out(f"{report.name}: {len(changes) - _CHANGES_SHOWN:,} more; see --json")
        if report.gains is not None:
            _show_gains(report.gains, bool(report.counts["new"] or report.counts["changed"]))


def _show_gains(gains: Mapping[str, int], published: bool) -> None:
    for partner, count in sorted(gains.items()):
        terminal.out(f"{partner} gains sight of {counted(count, 'new footprint')}.", "bold")
    if published and not gains:
        terminal.out("No partner gains sight of a new footprint.")


def show_deliveries(deliveries: Sequence["Delivery"]) -> None:
    for delivery in deliveries:
        name = delivery.partner
        show_trouble([delivery.fetched], errors_only=True)
        if delivery.error:
            terminal.fail(f"{name}: {delivery.error}")
        if delivery.failed:
            given_up = counted(delivery.failed, "call")
            terminal.fail(f"{name}: gave up on {given_up}. `push --retry-failed` tries again.")
        if delivery.sent or delivery.waiting:
            later = f", {delivery.waiting:,} to try again later, or with `push --now`"
            waiting = later if delivery.waiting else ""
            terminal.out(f"{name}: sent {counted(delivery.sent, 'event')}{waiting}.")
    if fetched := [d.fetched for d in deliveries if d.fetched.counts.total()]:
        show_counts(fetched, "Announced by")


def _listed(summary: "Summary") -> dict[str, object]:
    return {
        "Partner": summary.partner,
        "Id": summary.id,
        "Product": summary.product_name,
        "kgCO2e": plain(summary.per_unit),
        "Per": summary.declared_unit,
        "Place": summary.geography or "global",
        "Valid until": summary.valid_until.date(),
        "PACT": " ".join(f"v{version}" for version in summary.versions),
        "Status": summary.status + (", no longer listed" if summary.listed is False else ""),
    }


def show_footprints(
    summaries: Sequence["Summary"], *, brief: bool = False, rest: Iterable["Summary"] = ()
) -> None:
    rows = list(map(_listed, summaries))
    headers = ["Product", "kgCO2e", "Per", "Place", "PACT"]
    if not brief:
        headers = [name for name in rows[0] if rows[0][name] is not None]
    table = {name: [str(row[name]) for row in rows] for name in headers}
    width = terminal.table_width(len(rows))
    left_out = _narrow(table, width) if width else []
    more = ([row[name] for name in table] for row in map(_listed, rest))
    terminal.out_table(list(table), zip(*table.values(), strict=True), rest=more)
    if left_out:
        terminal.say(f"A wider window also shows: {', '.join(left_out)}.", "dim")


def _narrow(table: dict[str, list[str]], width: int) -> list[str]:
    """Cuts ids to a start that commands take, then takes out spare columns and names them."""

    def too_wide() -> bool:
        return not fits([[name, *cells] for name, cells in table.items()], width)

    ids = table.get("Id", [])
    starts = [key[:_SHORT_ID] for key in ids]
    if ids and too_wide() and len(set(starts)) == len(set(ids)):
        table["Id"] = starts
    left_out = []
    for name in _SPARE:
        if name in table and too_wide():
            del table[name]
            left_out.append(name)
    return left_out
