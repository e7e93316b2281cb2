"""Where the project's own sample files are."""

from pathlib import Path

_INSTALLED = Path(__file__).parent / "fixture_files"

FIXTURES = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parent.parent / "fixtures"
"""Inside the package when installed from a wheel, and `fixtures/` in a checkout."""
