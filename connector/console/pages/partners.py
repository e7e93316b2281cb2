"""Partners: registering them, how we call them, and what they sign in with."""

from pathlib import Path

from fastapi import APIRouter, HTTPException, Response
from starlette.datastructures import UploadFile

from connector.admin.health import healths
from connector.admin.invitations import invite, obstacles, read_invitation
from connector.admin.status import status
from connector.console.downloads import DOWNLOADS, Download, attachment
from connector.console.pages.footprints import search_words
from connector.console.rendering import address
from connector.console.tasks import Result
from connector.console.visit import Notice, Visiting
from connector.errors import UsageError
from connector.store.catalogue import Search
from connector.sync import Report, export, partners

router = APIRouter(prefix="/partners")
_TEXTS = ("url", "client_id", "auth_url", "scope", "audience", "resource")
_SHARES_SHOWN, _PRODUCTS_OFFERED = 200, 15


@router.get("")
def listing(visit: Visiting) -> Response:
    state = status(visit.home)
    with visit.home.store.reading() as db:
        found = healths(db, state, visit.home.clock())
    columns = {"name": "partner.name", "health": "word", "sync": "status.pull_succeeded_at"}
    columns |= {"received": "status.received", "visible": "status.visible"}
    return visit.page("partners.html", partners=visit.sorted(found, columns), status=state)


@router.post("")
def add(visit: Visiting) -> Response:
    def register() -> Response:
        name = partners.add_partner(visit.home, visit.text("name")).name
        notice = Notice(f"Added {name}. It sees nothing until you share.")
        return visit.tell(address("partners", name), notice)

    return visit.attempt("/partners", register)


@router.get("/{name}")
def one(visit: Visiting, name: str) -> Response:
    state = status(visit.home)
    with visit.home.store.reading() as db:
        for health in healths(db, state, visit.home.clock()):
            if health.partner.name.casefold() == name.casefold():
                shares = db.shares.of(health.partner)
                latest = shares[-_SHARES_SHOWN:]
                named = db.own.by_ids(each.value for each in latest if each.kind == "footprint")
                words = search_words(visit.text("q"))
                search = Search(now=visit.home.clock(), status="Active", words=words)
                return visit.page(
                    "partner.html",
                    health=health,
                    shares=shares,
                    latest=latest,
                    named=named,
                    products=db.catalogue.page(search, _PRODUCTS_OFFERED),
                    obstacles=obstacles(visit.home),
                    formats=DOWNLOADS,
                )
    raise HTTPException(404, f'There is no partner named "{name}".')


@router.post("/{name}/connection")
def connect(visit: Visiting, name: str) -> Response:
    def save() -> Notice:
        version = visit.choice("version", ("2", "3"))
        partners.change_partner(
            visit.home,
            name,
            **{field: visit.text(field) for field in _TEXTS},
            client_secret=visit.text("client_secret") or None,
            ca_pem=visit.text("ca_pem") or ("" if visit.text("forget_ca") else None),
            version=int(version) if version else "",
            pulls=bool(visit.text("pulls")),
        )
        return Notice("The connection was saved.")

    return visit.attempt(address("partners", name), save)


@router.post("/{name}/credentials")
def credentials(visit: Visiting, name: str) -> Response:
    def issue() -> Notice:
        issued = partners.issue_credentials(visit.home, name)
        return Notice(f"Give these to {name} now. The secret cannot be shown again.", issued=issued)

    return visit.attempt(address("partners", name), issue)


@router.post("/{name}/download")
def download(visit: Visiting, name: str) -> Response:
    """A data sheet is for people, who want only the current figures. Software needs the rest."""
    key = visit.choice("format", tuple(DOWNLOADS)) or "datasheet"
    _, to, ending = DOWNLOADS[key]
    with visit.home.store.reading() as db:
        name = partners.find_partner(db, name).name

    def write() -> Result:
        stem = f"for {partners.file_name(name)} {visit.home.clock():%Y-%m-%d}"
        file = Download(stem + ending, report := Report(name), f"It has only what {name} may see.")
        written = export(
            visit.home, to, file.path, report=report, viewer=name, active=key == "datasheet"
        )
        report.counts.update({"new": written.count, "refused": written.refused})
        return Result("download.html", file)

    return visit.start("Writing the file", address("partners", name), write)


@router.post("/{name}/invitation")
def invitation(visit: Visiting, name: str) -> Response:
    def write() -> Response:
        with visit.home.store.reading() as db:
            partners.find_partner(db, name)
        file = Download("invitation.json")
        invite(visit.home, name, file.path)
        return attachment(file.path.read_bytes(), file.name)

    return visit.attempt(address("partners", name), write)


@router.post("/{name}/invited")
def invited(visit: Visiting, name: str) -> Response:
    def save() -> Notice:
        file = visit.form.get("invitation")
        if not isinstance(file, UploadFile) or not file.filename:
            raise UsageError("Choose the invitation first.")
        given = read_invitation(Path(file.filename), file.file.read())
        partners.change_partner(
            visit.home,
            name,
            url=given.url,
            client_id=given.client_id,
            client_secret=given.client_secret,
            ca_pem=given.certificate or "",
        )
        return Notice("The connection was saved. Test it, and then sync.")

    return visit.attempt(address("partners", name), save)


@router.post("/{name}/revoke")
def revoke(visit: Visiting, name: str) -> Response:
    partners.revoke_credentials(visit.home, name)
    notice = Notice(f"{name} can no longer sign in. Its shares are kept.")
    return visit.tell(address("partners", name), notice)


@router.post("/{name}/remove")
def remove(visit: Visiting, name: str) -> Response:
    purge = bool(visit.text("purge"))
    partners.remove_partner(visit.home, name, purge=purge)
    fate = "was deleted" if purge else "is still under Received"
    return visit.tell("/partners", Notice(f"Removed {name}. What it sent {fate}."))
