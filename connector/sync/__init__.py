"""The jobs: import, pull, push, answer requests, deliver events."""

from typing import TYPE_CHECKING

from mapping.lazy import names_from

if TYPE_CHECKING:
    from connector.sync.events.asking import ask
    from connector.sync.events.delivery import push
    from connector.sync.exporting import export
    from connector.sync.job import sync
    from connector.sync.own.importing import import_files
    from connector.sync.received.pulling import pull
    from connector.sync.reports import Report

__all__ = ["Report", "ask", "export", "import_files", "pull", "push", "sync"]

_MODULES = {
    "ask": "events.asking",
    "push": "events.delivery",
    "export": "exporting",
    "sync": "job",
    "import_files": "own.importing",
    "pull": "received.pulling",
    "Report": "reports",
}
__getattr__ = names_from(__name__, _MODULES)
