"""The jobs: import, pull, push, answer requests, deliver events."""

from connector.sync.events.asking import ask
from connector.sync.events.delivery import push
from connector.sync.exporting import export
from connector.sync.job import sync
from connector.sync.own.importing import import_files
from connector.sync.received.pulling import pull
from connector.sync.reports import Report

__all__ = ["Report", "ask", "export", "import_files", "pull", "push", "sync"]
