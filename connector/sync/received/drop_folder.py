"""The folder into which people save suppliers' files. Nothing in it is moved or changed."""

from pathlib import Path

from connector.home import Home
from connector.phrases import quoted
from connector.store.partners import Partner
from connector.sync.partners import file_name
from connector.sync.received import codes
from connector.sync.received.files import FileInbox, contents_of
from connector.sync.reports import Report
from mapping.errors import InputError
from mapping.files.codes import UNREADABLE_INPUT
from mapping.files.io.sources import is_litter
from mapping.files.types import READ_BY


def receive_dropped(home: Home, folder: Path, every_finding: bool = False) -> list[Report]:
    """A report for each partner with a file that was not read before, and one for any strays."""
    with home.store.reading() as db:
        partners = {file_name(it.name).casefold(): it for it in db.partners.all()}
    strays, reports = Report(str(folder), every_finding), []
    try:
        if not folder.exists():
            folder.mkdir(parents=True, exist_ok=True)
            message = (
                "It did not exist, and was made. If files are saved elsewhere, correct its path."
            )
            strays.add(codes.STRAY_FILE.at(str(folder), "", message))
        for path in _listed(folder):
            if path.is_dir() and (partner := partners.get(path.name.casefold())):
                reports.append(_receive(home, partner, path, every_finding))
            else:
                message = "It was not read. Put files into a subfolder that has a partner's name."
                if path.is_dir():
                    message += f" For a new supplier, run `partner add {quoted(path.name)}`."
                strays.add(codes.STRAY_FILE.at(str(path), "", message))
    except OSError as error:
        strays.error = f"{error.filename}: {error.strerror}."
    return [it for it in (*reports, strays) if it.counts or it.finding_counts or it.error]


def _listed(folder: Path) -> list[Path]:
    """The oldest first, so that a correction comes after what it corrects."""
    paths = (path for path in folder.iterdir() if not is_litter(path.name))
    return sorted(paths, key=lambda path: (path.stat().st_mtime_ns, path.name))


def _receive(home: Home, partner: Partner, folder: Path, every_finding: bool) -> Report:
    report = Report(partner.name, every_finding)
    inbox = FileInbox(home, partner, report)
    for path in _listed(folder):
        if not path.is_dir() and path.suffix.lower() not in (*READ_BY, ".zip"):
            continue  # The e-mail itself, or a certificate, may lie beside the figures.
        try:
            with home.store.reading() as db:
                if inbox.has_read(db, contents_of([path])):
                    continue
            files, reading = inbox.read([path])
        except InputError as error:
            report.add(UNREADABLE_INPUT.at(partner.name, "", str(error)))
            continue
        with home.store.writing() as db:
            inbox.store(db, files, reading)
    return report
