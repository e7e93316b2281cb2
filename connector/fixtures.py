"""Where the project's own sample files are, and copying them out."""

from pathlib import Path

from connector.errors import UsageError

_INSTALLED = Path(__file__).parent / "fixture_files"

FIXTURES = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parent.parent / "fixtures"
"""Inside the package when installed from a wheel, and `fixtures/` in a checkout."""


def export_fixtures(folder: Path, *, force: bool = False) -> list[Path]:
    """Copies them all, or none if that would replace a different file without `force`."""
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder} is a file. Name a folder.")
    files = {
        folder / source.relative_to(FIXTURES): source.read_bytes()
        for source in sorted(FIXTURES.rglob("*"))
        if source.is_file()
    }
    for target, content in files.items():
        if not force and target.exists() and target.read_bytes() != content:
            raise UsageError(
                f"{target} exists with other content, so nothing was written. "
                "Name an empty folder, or add --force."
            )
    for target, content in files.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)
    return list(files)
