"""The command line: argument parsing and printing only."""

from connector.cli.app import main

__all__ = ["main"]
