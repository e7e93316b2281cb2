"""Commands that need only files: `convert`, `validate` and `template`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from connector.cli import terminal
from connector.cli.inputs import (
    DateOrder,
    DecimalMark,
    Encoding,
    Inputs,
    Output,
    To,
    check_report,
    reading_settings,
)
from connector.cli.options import Json
from connector.errors import UsageError
from connector.phrases import counted
from mapping.findings import Severity

app = typer.Typer()


@app.command(rich_help_panel="Files")
def convert(
    context: typer.Context,
    inputs: Inputs,
    to: To,
    output: Output = None,
    plain: Annotated[
        bool, typer.Option("--plain", help="Leave out the extra columns that CDM does not define.")
    ] = False,
    encoding: Encoding = None,
    decimal_mark: DecimalMark = None,
    date_order: DateOrder = None,
    as_json: Annotated[
        bool,
        typer.Option("--json", help="Print the report as JSON; to standard error without -o."),
    ] = False,
) -> None:
    """Translate footprints from any format that is read to another."""
    from mapping import converting
    from mapping.files.io.finding_log import FindingLog

    settings, findings = (
        reading_settings(context.obj, encoding, decimal_mark, date_order),
        FindingLog(),
    )
    with terminal.working("Converting") if output else nullcontext():
        written = converting.convert(
            inputs, to, output, settings, plain=plain, report=findings.extend
        )
    refused = written.refused
    if as_json:
        report = {"written": written.count, "refused": refused, "findings": list(findings)}
        terminal.out_json(report, aside=output is None)
    else:
        terminal.show_findings(findings)
        place = f" to {output}" if output and (written.count or not refused) else ""
        rest = f"; {refused:,} could not be converted" if refused else ""
        terminal.say(f"Wrote {counted(written.count, 'footprint')}{place}{rest}.")
    if findings.totals[Severity.ERROR]:
        raise typer.Exit(1)


@app.command(rich_help_panel="Files")
def validate(
    context: typer.Context,
    inputs: Inputs,
    strict: Annotated[
        bool, typer.Option("--strict", help="Count warnings, repairs among them, as errors.")
    ] = False,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE.xlsx", help="Also write the findings by row and column."),
    ] = None,
    encoding: Encoding = None,
    decimal_mark: DecimalMark = None,
    date_order: DateOrder = None,
    as_json: Json = False,
) -> None:
    """Check footprints as `import` does: against both PACT versions and the methodology."""
    from mapping.checking import check_records
    from mapping.files.excel.report import write_report
    from mapping.files.io.finding_log import FindingLog
    from mapping.reading import read_inputs

    settings = reading_settings(context.obj, encoding, decimal_mark, date_order)
    check_report(report, inputs)
    count = 0
    with terminal.working("Checking"):
        reading = read_inputs(inputs, settings)
        findings = FindingLog(reading.findings)
        for found in check_records(reading, settings):
            count += 1
            findings.extend(found)
    if report:
        write_report(findings, report, inputs)
    totals = findings.totals
    failed = bool(totals[Severity.ERROR] or (strict and totals[Severity.WARNING]))
    if as_json:
        terminal.out_json({"footprints": count, "valid": not failed, "findings": list(findings)})
    else:
        terminal.show_findings(findings)
        counts = ", ".join(counted(total, level) for level, total in totals.items())
        verdict = " With --strict, warnings count as errors." if strict and failed else ""
        terminal.out(f"{counted(count, 'footprint')}: {counts}.{verdict}")
    if failed:
        raise typer.Exit(1)


@app.command(rich_help_panel="Files")
def template(
    context: typer.Context,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.xlsx", help="Where to write it.")
    ],
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
    source: Annotated[
        Path | None,
        typer.Option("--from", metavar="FILE", help="Fill it in as far as this file goes."),
    ] = None,
    encoding: Encoding = None,
    decimal_mark: DecimalMark = None,
    date_order: DateOrder = None,
) -> None:
    """Write the form for footprints: blank, or filled in from a sheet of your own."""
    from mapping.files.excel.filling import form_rows
    from mapping.files.excel.template import write_template
    from mapping.files.inputs import read_contents

    check_report(output, [source] if source else [])
    if output.is_file() and output.stat().st_size and not force:
        raise UsageError(f"{output} exists, and may be filled in. Pass --force to replace it.")
    if not source:
        write_template(output)
        terminal.say(f"Wrote {output}. When a supplier sends it back: `receive SUPPLIER FILE`.")
        return
    settings = reading_settings(context.obj, encoding, decimal_mark, date_order)
    rows, findings = form_rows(read_contents([source], settings), source, settings)
    write_template(output, rows)
    terminal.show_findings(findings)
    terminal.say(
        f"Wrote {counted(len(rows), 'row')} to {output}. Fill in its orange and yellow columns."
    )
    if any(finding.severity is Severity.ERROR for finding in findings):
        raise typer.Exit(1)
