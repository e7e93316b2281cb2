"""Options that several commands take."""

import sys
from typing import Annotated

import typer

from connector.errors import UsageError

Json = Annotated[bool, typer.Option("--json", help="Print the report as JSON.")]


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
