"""Runs the console on a port of its own."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from connector.console.access import LOOPBACK, host_name
from connector.console.app import create_console
from connector.errors import UsageError
from connector.home import Home
from connector.host.server import listen, running

_EVERY_ADDRESS = ("0.0.0.0", "::", "")


@contextmanager
def open_console(
    home: Home,
    host: str = "127.0.0.1",
    port: int = 0,
    *,
    tls: tuple[Path, Path] | None = None,
    start: str = "/",
) -> Iterator[str]:
    """Serves from a thread, and gives the sign-in link. Port 0 takes a free one.

    Off loopback it is always HTTPS, under the home's certificate unless `tls` gives another.
    """
    if port == home.settings.host.port:
        raise UsageError(f"Port {port} is where partners call the host. Give another --port.")
    names = []
    if host not in LOOPBACK:
        tls = tls or (home.certificate_file, home.key_file)
        public = urlsplit(home.settings.host.url)
        names = [host, public.hostname or host, *map(host_name, home.settings.host.aliases)]
    app = create_console(home, hosts=filter(None, names), start=start)
    name = (public.hostname or "localhost") if host in _EVERY_ADDRESS else host
    with listen(host, port) as listener:
        authority = f"{f'[{name}]' if ':' in name else name}:{listener.getsockname()[1]}"
        with running(app, listener, tls):
            yield f"{'https' if tls else 'http'}://{authority}{app.state.sign_in}"
