"""Options that several commands take."""

import sys
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Annotated

import typer

from connector.errors import UsageError

Json = Annotated[bool, typer.Option("--json", help="Print the report as JSON.")]
Name = Annotated[str, typer.Argument(metavar="NAME", help="The partner.", show_default=False)]
From = Annotated[
    str | None,
    typer.Option("--from", metavar="PARTNER|all", help="Received footprints instead of our own."),
]


def duration(option: str, text: str) -> timedelta:
    from connector.settings.durations import parse_duration

    try:
        return parse_duration(text)
    except ValueError as error:
        raise UsageError(f"{option}: {error}.") from None


def read_secret(prompt: str = "Client secret") -> str:
    """From standard input, and hidden on a terminal. Secrets are never arguments."""
    secret: str = (
        typer.prompt(prompt, hide_input=True, err=True)
        if sys.stdin.isatty()
        else sys.stdin.readline()
    )
    if not secret.strip():
        raise UsageError(f"{prompt}: standard input was empty.")
    return secret.strip()


def tls_files(certificate: Path | None, key: Path | None) -> tuple[Path, Path] | None:
    if bool(certificate) != bool(key):
        raise UsageError("Give --tls-cert and --tls-key together.")
    return (certificate, key) if certificate and key else None


def moment(option: str, text: str | None, now: datetime) -> datetime | None:
    from connector.settings.durations import parse_duration
    from mapping.times import parse_time

    if text is None:
        return None
    with suppress(ValueError):
        return now - parse_duration(text)
    try:
        return parse_time(text)
    except ValueError:
        raise UsageError(
            f'{option}: "{text}" is not a time such as 2026-01-31 or 2026-01-31T09:00Z, '
            "or an age such as 7d."
        ) from None
