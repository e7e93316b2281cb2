"""A fault stands between the real host and its client, and changes what passes."""

import re
import threading
from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Any

import httpx

from connector.conformance.probe import json_object
from mapping import jsontext

Forward = Callable[[httpx.Request], Awaitable[httpx.Response]]
Send = Callable[[httpx.Request], httpx.Response]
Serve = Callable[["Stage", httpx.Request, Forward], Awaitable[httpx.Response]]
CallBack = Callable[["Stage", httpx.Request, Send], httpx.Response]
_ACTION = re.compile(r"/([23])/(footprints|footprints/[^/]+|events)/?")


@dataclass
class Stage:
    """What the faults of one sandbox share."""

    url: str
    elsewhere: str
    """A second origin of the sandbox, on another port."""
    delay: float
    counts: Counter[str] = field(default_factory=Counter)
    answered: dict[str, threading.Event] = field(
        default_factory=lambda: defaultdict(threading.Event)
    )
    stopping: threading.Event = field(default_factory=threading.Event)

    def count(self, name: str) -> int:
        """How often it has happened, this time included."""
        self.counts[name] += 1
        return self.counts[name]


@dataclass(frozen=True)
class Fault:
    name: str
    effect: str
    remedy: str
    """What a client must do to cope."""
    serve: Serve | None = None
    """Around each call that the host takes."""
    call_back: CallBack | None = None
    """Around each answer to a request that the host sends."""
    callback_login: tuple[str, str] | None = None
    """What the host signs in with, in place of what it was given."""


class Faults(list[Fault]):
    def serving(self, name: str, effect: str, remedy: str) -> Callable[[Serve], Serve]:
        def register(serve: Serve) -> Serve:
            self.append(Fault(name, effect, remedy, serve=serve))
            return serve

        return register

    def calling_back(self, name: str, effect: str, remedy: str) -> Callable[[CallBack], CallBack]:
        def register(call_back: CallBack) -> CallBack:
            self.append(Fault(name, effect, remedy, call_back=call_back))
            return call_back

        return register


def action_of(request: httpx.Request) -> tuple[int, str]:
    """The version, and `list`, `get` or `events`. For any other path, 0 and the path."""
    if found := _ACTION.fullmatch(request.url.path):
        return int(found[1]), {"footprints": "list", "events": "events"}.get(found[2], "get")
    return 0, request.url.path


def is_list(request: httpx.Request) -> bool:
    return action_of(request)[1] == "list"


def refusal(status: int, code: str, message: str, **headers: str) -> httpx.Response:
    return httpx.Response(status, headers=headers, json={"code": code, "message": message})


def _without_length(message: httpx.Request | httpx.Response) -> list[tuple[str, str]]:
    return [pair for pair in message.headers.multi_items() if pair[0] != "content-length"]


def with_body(reply: httpx.Response, body: Any) -> httpx.Response:
    content = jsontext.dumps(body)
    return httpx.Response(reply.status_code, headers=_without_length(reply), content=content)


def redone(
    request: httpx.Request, url: httpx.URL | str | None = None, content: bytes | None = None
) -> httpx.Request:
    return httpx.Request(
        request.method,
        url or request.url,
        headers=_without_length(request),
        content=request.content if content is None else content,
        extensions=request.extensions,
    )


def data_of(message: httpx.Request | httpx.Response) -> Any:
    return json_object(message).get("data")
