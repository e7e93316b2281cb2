"""The buttons that call partners: sync, deliver again, and test a connection."""

from fastapi import APIRouter, Response

from connector.admin.upkeep import after_sync
from connector.console.rendering import address
from connector.console.tasks import Result
from connector.console.visit import Visiting
from connector.sync import push, sync
from connector.sync.job import SyncResult
from connector.sync.partners import client_for, find_partner

router = APIRouter()


@router.post("/sync")
def sync_now(visit: Visiting) -> Response:
    home, name = visit.home, visit.text("partner")

    def run() -> Result:
        result = sync(home, [name] if name else [])
        return Result("synced.html", result, after_sync(home, result))

    return visit.start(
        f"Syncing with {name}" if name else "Syncing",
        address("partners", name) if name else "/",
        run,
        key=f"sync {name}",
    )


@router.post("/deliveries/retry")
def retry(visit: Visiting) -> Response:
    home = visit.home

    def deliver() -> Result:
        deliveries = push(home, early=True, retry_failed=True)
        return Result("synced.html", SyncResult(deliveries=deliveries))

    return visit.start("Delivering", "/", deliver, key="push")


@router.post("/partners/{name}/test")
def diagnose(visit: Visiting, name: str) -> Response:
    home = visit.home

    def call() -> Result:
        with home.store.reading() as db:
            partner = find_partner(db, name)
        with client_for(home, partner, attempts=1) as client:
            return Result("tested.html", client.diagnose())

    return visit.start(f"Calling {name}", address("partners", name), call, key=f"test {name}")
