import os
import shutil
import tempfile

import pytest

from connector.console import create_console
from tests.connector.console.scene import HOLD
from tests.connector.console.visitor import Visitor
from tests.network import Company

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Where uploads and downloads are kept meanwhile."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture
def us(network):
    return network.company("us", HOLD)


@pytest.fixture
def link(network, us):
    console = create_console(us.home)
    network.hosts["localhost"] = host = Company("console", network)
    host.app = console
    return f"http://localhost{console.state.sign_in}"


@pytest.fixture
def stranger(network, link):
    return Visitor(link, network)


@pytest.fixture
def operator(network, link):
    visitor = Visitor(link, network)
    visitor.client.get(link, follow_redirects=False)
    return visitor


@pytest.fixture(scope="module")
def browser():
    """The system's own. It lasts for one module, since Playwright holds the thread's event loop."""
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"The console's browser tests need one of {', '.join(BROWSERS)} on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()
