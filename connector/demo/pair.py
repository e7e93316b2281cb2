"""A supplier and a buyer, each with a home and a running host, who know each other."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from connector.home import Home
from connector.host import create_app
from connector.host.server import listen, running
from connector.settings.loading import FILE_NAME, without_overrides
from connector.sync.partners import add_partner, change_partner, issue_credentials

SUPPLIER = "Nordlicht Materials GmbH", "urn:pact:company:customcode:vendor-assigned:nordlicht"
BUYER = "Harbour Works Ltd", "urn:pact:company:customcode:vendor-assigned:harbour-works"
_DESTINATIONS = '[sync]\ndestinations = ["../received.xlsx", "../received"]\n'


@dataclass(frozen=True)
class Pair:
    """The supplier calls the other `buyer`, and the buyer calls the other `supplier`."""

    folder: Path
    supplier: Home
    buyer: Home


@contextmanager
def two_companies(folder: Path) -> Iterator[Pair]:
    with ExitStack() as stack:
        stack.enter_context(without_overrides())
        supplier = _start(stack, folder / "supplier", *SUPPLIER, "[sync]\n")
        buyer = _start(stack, folder / "buyer", *BUYER, _DESTINATIONS)
        add_partner(supplier, "buyer")
        add_partner(buyer, "supplier")
        yield Pair(folder, supplier, buyer)


def introduce(caller: Home, name: str, host: Home, known_as: str) -> None:
    """Gives the caller credentials for the host, and its certificate to trust."""
    issued = issue_credentials(host, known_as)
    change_partner(
        caller,
        name,
        url=host.settings.host.url,
        client_id=issued.client_id,
        client_secret=issued.client_secret,
        ca_pem=host.certificate_file.read_text(),
    )


def _start(stack: ExitStack, path: Path, name: str, urn: str, sync_section: str) -> Home:
    listener = stack.enter_context(listen())
    Home.create(path, name, [urn], url=f"https://127.0.0.1:{listener.getsockname()[1]}").close()
    settings = path / FILE_NAME
    settings.write_text(settings.read_text("utf-8").replace("[sync]\n", sync_section, 1), "utf-8")
    home = stack.enter_context(Home.open(path))
    stack.enter_context(running(create_app(home), listener, (home.certificate_file, home.key_file)))
    return home
