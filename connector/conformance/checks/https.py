"""Nothing is offered over plain HTTP.

No real secret or token is put on an unencrypted connection to find that out. Each action is called
with wrong credentials, and is taken to be on offer if the API itself answers.
"""

from functools import partial

import httpx

from connector.conformance.checks.group import Group
from connector.conformance.checks.refusals import ACTIONS, bad_tokens_reply, unauthorised
from connector.conformance.checks.sign_in import STRANGER, endpoint_of, strangers_reply
from connector.conformance.probe import NoReply, json_object
from connector.conformance.subject import Subject
from connector.conformance.verdicts import Skip, require

checks = Group("https", "HTTPS only", v2="Host system minimum requirements", v3="Host System")
_PATIENCE = 5


def _not_offered(action: str, host: Subject) -> str:
    probe = host.probe
    if probe.plain:
        raise Skip("The URL is plain HTTP to loopback.")
    if action == "token":
        secure = strangers_reply(probe)
        request = probe.token_request(endpoint_of(probe), STRANGER, {})
    else:
        secure, request = bad_tokens_reply(host, action), unauthorised(host, action)
    request.url = request.url.copy_with(scheme="http")
    try:
        # A port that swallows connections is waited for once, and not for each action.
        root = httpx.Request("GET", request.url.copy_with(raw_path=b"/"))
        probe.once(str(root.url), lambda: probe.send(root, _PATIENCE))
        plain = probe.send(request, _PATIENCE)
    except NoReply:
        return "Plain HTTP gets no reply."
    served = plain.is_success and (json_object(plain) or not plain.content)
    alike = (plain.status_code, _said(plain)) == (secure.status_code, _said(secure))
    judged = alike and (plain.status_code == 401 or json_object(plain))
    require(not (served or judged), "The API answers over plain HTTP too.", plain)
    return f"Plain HTTP gets {plain.status_code}."


def _said(reply: httpx.Response) -> list[object]:
    body = json_object(reply)
    return [body.get(name) for name in ("code", "message", "error", "error_description")]


for _action, _name in {"token": "Authenticate", **ACTIONS}.items():
    checks.add(_action, f"{_name} is not offered over plain HTTP.")(partial(_not_offered, _action))
