import subprocess
import sys

import pytest

HELP = """
import sys
from connector.cli import main
try:
    main([*sys.argv[1:], "--help"])
finally:
    print(*sys.modules, file=sys.stderr)
"""


@pytest.mark.parametrize("command", [[], ["serve"]])
def test_help_answers_without_importing_the_server_or_the_store(command):
    done = subprocess.run(
        [sys.executable, "-c", HELP, *command], capture_output=True, encoding="utf-8", check=True
    )
    assert "Usage" in done.stdout
    imported = set(done.stderr.split())
    assert "connector.cli.commands.serve" in imported
    assert imported.isdisjoint({"connector.host", "fastapi", "uvicorn", "sqlalchemy", "httpx"})
