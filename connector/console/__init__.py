"""The operator's web pages."""

from connector.console.app import create_console
from connector.console.serving import open_console

__all__ = ["create_console", "open_console"]
