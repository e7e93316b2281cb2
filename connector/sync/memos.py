"""Knowing that a job would come to the same again: by bytes, never by a file's time or size."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

import msgspec

import connector
import mapping
from connector.store import Transaction
from connector.sync.reports import Outcome, Report
from mapping import jsontext
from mapping.errors import InputError
from mapping.files.io.sources import disk_folder, file_source
from mapping.findings import Finding, Severity
from mapping.repeats import Alike, Kind, Repeats

_LIBRARIES = ("pycountry", "python-calamine", "xlsxwriter")


class _Result(msgspec.Struct):
    counts: dict[Outcome, int]
    findings: list[Finding]
    finding_counts: list[tuple[tuple[Severity, str], int]]
    repeats: list[tuple[Kind, Alike]]


def digest_of(*parts: object) -> bytes:
    return hashlib.sha256(repr(parts).encode(errors="surrogatepass")).digest()


@cache
def release() -> bytes:
    """Of the code itself, since a checkout changes without a new version number."""
    roots = (Path(package.__path__[0]) for package in (connector, mapping))
    files = (path for root in roots for path in sorted(root.rglob("*.*")))
    texts = (path.read_bytes() for path in files if path.suffix in (".py", ".css"))
    return digest_of(hashlib.sha256(b"".join(texts)).digest(), *map(version, _LIBRARIES))


def contents(paths: Iterable[Path]) -> bytes | None:
    """None for what is missing, cannot be read, or can be read only once."""
    parts = []
    try:
        for path in paths:
            if str(path) == "-" or not (path.is_file() or path.is_dir()):
                return None
            for source in disk_folder(path).values() if path.is_dir() else [file_source(path)]:
                with source.open() as stream:
                    digest = hashlib.sha256()
                    while block := stream.read(2**20):
                        digest.update(block)
                parts.append((source.name, digest.digest()))
    except (InputError, OSError):
        return None
    return digest_of(*parts)


def recall(db: Transaction, key: bytes, basis: bytes, report: Report) -> bool:
    """Fills the report as the job did, if it was done on this basis."""
    if (stored := db.memos.get(key, basis)) is None:
        return False
    result = msgspec.json.decode(stored, type=_Result)
    found = Counter(dict(result.finding_counts))
    if report.every_finding and len(result.findings) < found.total():
        return False
    report.extend(result.findings)
    report.counts, report.finding_counts = Counter(result.counts), found
    report.repeats, report.recalled = Repeats(dict(result.repeats)), True
    return True


def remember(db: Transaction, key: bytes, basis: bytes, report: Report) -> None:
    """In place of what the key had. An empty basis is never recalled."""
    found, repeats = list(report.finding_counts.items()), list(report.repeats.groups.items())
    result = _Result(dict(report.counts), report.findings, found, repeats)
    db.memos.put(key, basis, jsontext.dumps(result))
