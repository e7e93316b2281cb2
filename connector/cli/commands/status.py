"""`status` and `quarantine`."""

from collections.abc import Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Annotated

import typer

from connector.cli import terminal
from connector.cli.homes import open_home
from connector.cli.options import Json
from connector.cli.reports import finish, when
from connector.errors import UsageError

if TYPE_CHECKING:
    from connector.home import Home

app = typer.Typer()


@app.command(rich_help_panel="Exchange")
def status(
    context: typer.Context,
    as_json: Json = False,
    check: Annotated[
        bool, typer.Option("--check", help="Say only what needs a person, and exit 1 if any does.")
    ] = False,
    trial: Annotated[
        bool, typer.Option("--test-notice", help="Only send a test to each address for notices.")
    ] = False,
) -> None:
    """Show the health of partners, the outbox, requests and the quarantine."""
    from connector.admin.concerns import concerns
    from connector.admin.health import healths
    from connector.admin.status import status

    home = open_home(context)
    if trial:
        return _test_notice(home)
    now = status(home)
    with home.store.reading() as db:
        health = {each.partner.name: each for each in healths(db, now, home.clock())}
        needs = list(dict.fromkeys(concern.text for concern in concerns(home, db)))
    if as_json:
        terminal.out_json({f.name: getattr(now, f.name) for f in fields(now)} | {"concerns": needs})
    elif check:
        for line in needs or ["Nothing needs a person."]:
            terminal.out(terminal.hint(line))
    if check or as_json:
        return finish(not (check and needs))
    terminal.out(f"{home.settings.company.name}, at {home.settings.host.url}", "bold")
    terminal.out(f"The host is {'running' if now.host_running else 'not running'}.")
    active, deprecated = now.own.get("Active", 0), now.own.get("Deprecated", 0)
    terminal.out(f"Own footprints: {active:,} active, {deprecated:,} deprecated")
    if not now.partners:
        terminal.out(terminal.hint("No partners yet. Add one with `partner add NAME`."))
    _section(
        "Needs a person (`status --check` lists all)",
        ["What"],
        [[terminal.hint(text)] for text in needs[:20]],
    )
    if now.misread:
        terminal.out()
        terminal.out("Misread by an earlier release", "bold")
    for each in now.misread:
        whose = f"from {each['partner']}" if each["partner"] else "ours"
        terminal.out(f"{each['id']} ({each['product']}, {whose}): {terminal.hint(each['message'])}")
    _section(
        "Partners",
        [
            "Name",
            "Sees",
            "Received",
            "Quarantined",
            "Outbox",
            "Failed",
            "Last pull",
            "Health",
            "Detail",
        ],
        [
            [
                *(p.name, p.visible, p.received, p.quarantined, p.waiting, p.failed),
                *(
                    when(p.pulled_at) or "never",
                    health[p.name].word,
                    terminal.hint(health[p.name].detail),
                ),
            ]
            for p in now.partners
        ],
    )
    _section(
        "Outbox (`push --retry-failed` tries failed calls again)",
        ["Partner", "Call", "State", "Attempts", "Next attempt", "Trouble"],
        [
            [
                *(job["partner"], job["kind"], job["state"], job["attempts"]),
                *(when(job["due_at"]) if job["state"] == "due" else "", job["error"]),
            ]
            for job in now.outbox
        ],
    )
    _section(
        "Our requests",
        ["No.", "Partner", "Asked", "For", "State", "Answer"],
        [
            [
                *(r["id"], r["partner"], when(r["asked_at"]), r["wanted"], r["state"]),
                " ".join([*(r["footprint_ids"] or ())[:3], r["reason"] or ""]),
            ]
            for r in now.requests
        ],
    )
    _section(
        "Requests that wait for us (`inbox list`)",
        ["No.", "Partner", "For", "Held until"],
        [[r["id"], r["partner"], r["wanted"], when(r["held_until"])] for r in now.inbox],
    )
    _section(
        "Quarantine (`quarantine NUMBER` prints the document)",
        ["No.", "Partner", "Id", "Reason"],
        [
            [q["number"], q["partner"], q["id"], " ".join(map(str, q["findings"][:2]))]
            for q in now.quarantine
        ],
    )
    _section(
        "Partners' changes in the last week",
        ["When", "Partner", "What", "Detail"],
        [[when(c["at"]), c["partner"], c["kind"], c["detail"]] for c in now.changes],
    )
    return _section(
        "Doubtful events in the last week",
        ["When", "Partner", "Event", "Warning"],
        [[when(e.received_at), e.partner, e.event_id, e.warning] for e in now.event_warnings],
    )


@app.command(rich_help_panel="Exchange")
def quarantine(
    context: typer.Context,
    number: Annotated[
        int, typer.Argument(metavar="NUMBER", min=1, max=2**62, help="As `status` lists it.")
    ],
) -> None:
    """Print a partner's unusable footprint as it came, and why it was refused."""
    with open_home(context).store.reading() as db:
        held = db.quarantine.get(number)
    if held is None:
        raise UsageError(f"The quarantine has no number {number}. `status` lists what it has.")
    terminal.show_findings(held.findings, rest="the console lists them all")
    terminal.out_document(held.document)


def _test_notice(home: "Home") -> None:
    from connector.admin.notices import send_trial

    if not (troubles := send_trial(home)):
        raise UsageError("No address is set. Give one as urls under [notify] in connector.toml.")
    for number, trouble in enumerate(troubles, 1):
        terminal.out(f"Address {number}: {trouble or 'The test was sent.'}")
    finish(not any(troubles))


def _section(title: str, headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if rows:
        terminal.out()
        terminal.out_table(headers, rows, terminal.hint(title))
