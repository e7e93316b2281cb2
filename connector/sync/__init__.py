"""The jobs: import, pull, push, answer requests, deliver events."""

from typing import TYPE_CHECKING

from mapping.lazy import names_from

if TYPE_CHECKING:
    from connector.sync.events.asking import ask
    from connector.sync.events.delivery import push
    from connector.sync.exporting import export
    from connector.sync.job import sync
    from connector.sync.own.importing import import_files
    from connector.sync.own.sharing import share, unshare
    from connector.sync.partners import add_partner, issue_credentials
    from connector.sync.received.files import receive
    from connector.sync.received.pulling import pull
    from connector.sync.reports import Report

__all__ = [
    "Report",
    "add_partner",
    "ask",
    "export",
    "import_files",
    "issue_credentials",
    "pull",
    "push",
    "receive",
    "share",
    "sync",
    "unshare",
]

_MODULES = {
    "ask": "events.asking",
    "push": "events.delivery",
    "export": "exporting",
    "sync": "job",
    "import_files": "own.importing",
    "pull": "received.pulling",
    "share": "own.sharing",
    "unshare": "own.sharing",
    "add_partner": "partners",
    "issue_credentials": "partners",
    "receive": "received.files",
    "Report": "reports",
}
__getattr__ = names_from(__name__, _MODULES)
