"""What a page gets for one request: the home, the checked form, and ways to answer."""

import secrets
import threading
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import Annotated, Any, TypeVar, cast
from urllib.parse import quote

from fastapi import Depends, Path, Request, Response
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.responses import RedirectResponse

from connector.console.access import Keys, matches
from connector.console.rendering import render
from connector.console.tasks import Result, Tasks
from connector.errors import UsageError
from connector.home import Home
from connector.settings.editing import Changes, edited, save_settings
from connector.store import Transaction
from connector.store.counters import SHELVES
from connector.sync.partners import Issued

T = TypeVar("T")
MOST_FILES = 50
_NEVER_SHOWN_AGAIN = ("csrf", "client_secret", "ca_pem")


@dataclass(slots=True)
class Notice:
    """Shown once, by the page that a form leads to. The address carries only its id."""

    text: str
    tone: str = "good"
    warnings: list[str] = field(default_factory=list)
    typed: dict[str, str] = field(default_factory=dict)
    """What a refused form held, to fill it in again."""
    issued: Issued | None = None
    letter: str = ""
    """Text to copy into an e-mail."""
    id: str = field(default_factory=lambda: secrets.token_hex(8))


@dataclass
class Console:
    home: Home
    keys: Keys = field(default_factory=Keys)
    tasks: Tasks = field(default_factory=Tasks)
    notices: deque[Notice] = field(default_factory=lambda: deque(maxlen=20))
    results: dict[str, tuple[object, Any]] = field(default_factory=dict)
    """What is slow to work out, each with all that it depended on."""
    editing: threading.Lock = field(default_factory=threading.Lock)


class Visit:
    def __init__(self, request: Request, form: FormData | None = None) -> None:
        self.request, self.form = request, form or FormData()
        self.console: Console = request.app.state.console
        self.home: Home = self.console.home

    def text(self, name: str) -> str:
        """A field of the form, or of the query where there is no form."""
        value = (self.form or self.request.query_params).get(name)
        return value.replace("\0", "").strip() if isinstance(value, str) else ""

    def texts(self, name: str) -> list[str]:
        return [value for value in self.form.getlist(name) if isinstance(value, str)]

    def choice(self, name: str, choices: tuple[str, ...]) -> Any:
        """None if it is empty."""
        value = self.text(name)
        if value and value not in choices:
            raise UsageError(f'"{value[:40]}" is not a choice for {name}: {", ".join(choices)}.')
        return value or None

    def sorted(self, rows: Iterable[T], columns: Mapping[str, str]) -> list[T]:
        """By the column that `order` names, backwards after a `-`. `columns` give attributes."""
        order = self.text("order")
        if not (path := columns.get(order.removeprefix("-"))):
            return list(rows)

        def key(row: T) -> tuple[bool, Any]:
            value = reduce(
                lambda it, name: getattr(it, name, None), path.split("."), cast(Any, row)
            )
            return value is None, value.casefold() if isinstance(value, str) else value

        return sorted(rows, key=key, reverse=order.startswith("-"))

    def edition(self, db: Transaction) -> object:
        """Differs once a footprint, a decision, a part or a partner has changed."""
        counts = [db.counters.get(shelf) for shelf in SHELVES]
        return counts, [it.id for it in db.partners.all()], self.home.settings.review

    def recalled(self, db: Transaction, name: str, work: Callable[[], T]) -> T:
        """Worked out again with each edition, and each hour."""
        basis = self.edition(db), self.home.clock().timestamp() // 3600
        kept = self.console.results.get(name)
        if not kept or kept[0] != basis:
            kept = self.console.results[name] = basis, work()
        return cast(T, kept[1])

    def change_settings(self, changes: Changes) -> Notice:
        with self.console.editing:
            self.home.settings = save_settings(self.home.path, edited(self.home.path, changes))
        return Notice("It is saved. A running host takes it up when it is next started.")

    def page(self, template: str, status: int = 200, /, **values: Any) -> Response:
        wanted, notices = self.request.query_params.get("notice"), self.console.notices
        notice = next((notice for notice in list(notices) if notice.id == wanted), None)
        if notice:
            notices.remove(notice)
        return render(
            template,
            status,
            settings=self.home.settings,
            now=self.home.clock(),
            csrf=self.console.keys.form,
            running=self.console.tasks.running(),
            notice=notice,
            page_path=quote(self.request.scope["path"]),
            query={name: self.text(name) for name in self.request.query_params if name != "notice"},
            typed=notice.typed if notice else {},
            **values,
        )

    def tell(self, place: str, notice: Notice) -> Response:
        self.console.notices.append(notice)
        return RedirectResponse(f"{place}?notice={notice.id}", 303)

    def attempt(self, back: str, action: Callable[[], Notice | Response]) -> Response:
        """A refusal leads back to the form, with the reason and with what was typed."""
        try:
            outcome = action()
        except UsageError as error:
            typed = {name: self.text(name) for name in self.form if name not in _NEVER_SHOWN_AGAIN}
            outcome = Notice(str(error), "bad", typed=typed)
        return self.tell(back, outcome) if isinstance(outcome, Notice) else outcome

    def start(
        self, title: str, back: str, work: Callable[[], Result], key: str | None = None
    ) -> Response:
        task = self.console.tasks.start(title, back, work, key)
        return RedirectResponse(f"/tasks/{task.id}", 303)


async def checked_visit(request: Request) -> AsyncIterator[Visit]:
    if request.method in ("GET", "HEAD"):
        yield Visit(request)
        return
    async with request.form(max_files=MOST_FILES) as form:
        visit = Visit(request, form)
        if not matches(form.get("csrf"), visit.console.keys.form):
            advice = "The form is from another site, or from before the console was restarted."
            raise HTTPException(403, f"{advice} Load its page again, and send it from there.")
        yield visit


Visiting = Annotated[Visit, Depends(checked_visit)]
Number = Annotated[int, Path(ge=1, le=2**62)]
"""In an address. The database takes no larger one."""
