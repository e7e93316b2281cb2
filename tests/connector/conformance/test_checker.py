import json
import random
from contextlib import ExitStack, contextmanager

import httpx
import pytest

from connector.client import Unreachable
from connector.conformance import Callbacks, Sandbox, Target, check_host
from connector.errors import UsageError
from connector.home import Home
from connector.host import create_app
from connector.host.server import listen, running
from connector.sync import import_files
from connector.sync.own.sharing import share
from connector.sync.partners import add_partner, change_partner, issue_credentials
from connector.tls import write_certificate
from tests.connector.conformance.breakages import edited, instead, reply, to
from tests.connector.conformance.targets import ids, target
from tests.network import document
from tests.samples import COMPANY_ID, v2_document


@contextmanager
def real_host(folder, documents, url=None):
    """Our own host over plain HTTP, as behind a proxy. `url` is the proxy's public address."""
    with ExitStack() as stack:
        socket = stack.enter_context(listen())
        local = f"http://127.0.0.1:{socket.getsockname()[1]}"
        public = (url or local).format(port=socket.getsockname()[1])
        home = stack.enter_context(Home.create(folder, "Resins", [COMPANY_ID], url=public))
        if documents:
            (folder / "own.json").write_text(json.dumps({"data": documents}))
            import_files(home, [folder / "own.json"])
        add_partner(home, "checker")
        share(home, "checker", everything=True)
        issued = issue_credentials(home, "checker")
        stack.enter_context(running(create_app(home), socket))
        yield home, Target(local, issued.client_id, issued.client_secret)


def test_by_default_35_v3_checks_pass_and_no_event_is_sent_with_a_token(sandbox):
    posted = []

    def watch(request, send):
        answer = send(request)
        if request.method != "GET" and request.url.path != "/auth/token":
            posted.append(answer.status_code)
        return answer

    report = check_host(target(sandbox, watch), version=3)

    assert len(ids(report, "pass")) >= 35
    assert posted == [401, 401]
    assert {name.split(".")[1] for name in ids(report, "skip")} == {"events", "request"}


def test_a_run_fails_to_sign_in_only_four_times(sandbox):
    statuses = []

    def watch(request, send):
        answer = send(request)
        statuses.append(answer.is_error and request.url.path == "/auth/token")
        return answer

    check_host(target(sandbox, watch))

    assert sum(statuses) == 4  # A wrong secret, an unknown id, an unknown grant type, and none.


def test_no_real_credential_goes_over_plain_http(sandbox):
    sent = []

    def watch(request, send):
        if request.url.scheme == "http":
            sent.append(request.headers.get("authorization", ""))
            return reply(403, {"code": "AccessDenied", "message": "Use HTTPS."})
        return send(request)

    report = check_host(target(sandbox, watch), only=["v3.https.*"])

    stranger = httpx.BasicAuth(
        "pact-connector-check-no-such-client", "pact-connector-check-wrong-secret"
    )
    basic = next(stranger.auth_flow(httpx.Request("GET", "/"))).headers["authorization"]
    assert set(sent) == {"", basic, "Bearer pact-connector-check-invalid-token"}
    assert len(ids(report, "pass")) == 4


@pytest.mark.parametrize("count", [0, 1, 2, 330])
def test_our_host_fails_nothing_with_that_many_footprints(count, tmp_path):
    with real_host(tmp_path, [document(n) for n in range(count)]) as (_, host):
        report = check_host(host)

    assert report.failures == []
    assert ("v3.get.agrees" in ids(report, "pass")) == (count >= 1)
    assert ("v2.paging.complete" in ids(report, "pass")) == (count >= 2)
    assert "v3.https.list" in ids(report, "skip")


def test_footprints_that_only_one_version_can_express_fail_nothing(tmp_path):
    pieces = [document(n, pcf={"declaredUnitOfMeasurement": "piece"}) for n in range(3)]
    with real_host(tmp_path, [*pieces, document(9, v2_document)]) as (_, host):
        report = check_host(host)

    said = {result.id: result.message for result in report.results}
    assert report.failures == []
    assert (said["v3.list.ends"][:14], said["v2.list.ends"][:14]) == (
        "Footprints: 4.",
        "Footprints: 1.",
    )


@pytest.mark.parametrize("public", ["https://127.0.0.1:{port}", "https://localhost:{port}/pact"])
def test_a_host_behind_a_proxy_is_checked_at_its_own_port(public, tmp_path):
    with real_host(tmp_path, [document(n) for n in range(4)], public) as (_, host):
        report = check_host(host)

    assert report.failures == []
    assert {"v3.auth.discovered-endpoint", "v3.filter.next-link"} <= ids(report, "pass")


def test_our_host_calls_back_to_a_registered_listener_over_https(tmp_path):
    tls = tmp_path / "cert.pem", tmp_path / "key.pem"
    write_certificate(*tls, ["127.0.0.1"])
    with real_host(tmp_path / "home", [document(1)]) as (home, host):
        with listen() as free:
            url = f"https://127.0.0.1:{free.getsockname()[1]}/under/a/path"
        with home.store.writing() as db:
            db.partners.update(db.partners.named("checker").id, url=url)
        change_partner(home, "checker", client_id="a", client_secret="b", ca_pem=tls[0].read_text())
        callbacks = Callbacks(url=url, tls=tls, login=("a", "b"), settle=0)
        report = check_host(host, events=callbacks, only=["request.*"])

    assert {result.status for result in report.results} == {"pass"}


def test_a_list_beyond_the_cap_is_not_passed_as_complete(sandbox):
    def small(request, send):
        if to("list")(request) and "limit" not in request.url.params:
            request.url = request.url.copy_set_param("limit", 3)
        return send(request)

    report = check_host(target(sandbox, small), version=3, max_footprints=5)

    assert report.failures == []
    assert {"v3.list.ends", "v3.paging.complete"} <= ids(report, "skip")


def test_only_the_versions_on_offer_are_checked():
    with Sandbox(["v2-only"]) as partner:
        offered = check_host(target(partner), only=["list.reply"])
        demanded = check_host(target(partner), version=3, only=["list.reply"])

    assert [(it.id, it.status) for it in offered.results] == [("v2.list.reply", "pass")]
    assert [(it.id, it.status) for it in demanded.results] == [("v3.list.reply", "fail")]


@pytest.mark.parametrize(
    ("fault", "failing"),
    [
        ("body-credentials", {"v3.auth.token"}),
        ("rate-limit", set()),
        ("expiring-tokens", set()),
        ("token-elsewhere", set()),
        ("dropped-filters", {"v3.filter.next-link"}),
    ],
)
def test_one_flaw_of_a_host_does_not_spoil_the_other_checks(fault, failing):
    chosen = ["auth.*", "list.*", "paging.*", "filter.next-link", "filter.status"]
    with Sandbox([fault]) as partner:
        report = check_host(target(partner), version=3, only=chosen)

    assert ids(report, "fail") == failing
    assert "v3.paging.complete" in ids(report, "pass")


def test_a_wrong_secret_fails_the_sign_in_and_skips_what_needs_a_token(sandbox):
    report = check_host(target(sandbox, client_secret="not-the-secret"))

    assert ids(report, "fail") == {"v3.auth.token"}
    assert {"v3.list.reply", "v3.filter.product", "v3.auth.wrong-secret"} <= ids(report, "skip")
    assert not report.ok


def test_a_host_that_only_says_429_is_not_reported_as_clean(sandbox):
    report = check_host(target(sandbox, instead(to("list"), 429)), version=3)

    assert ids(report, "fail") == {"v3.list.reply"}


def test_a_token_never_follows_a_link_to_another_origin():
    with Sandbox(["foreign-link"]) as partner:
        report = check_host(target(partner), only=["v3.paging.*"])

    assert "v3.paging.link-host" in ids(report, "fail")
    assert partner.leaked_tokens == 0


def test_secrets_are_removed_even_where_a_host_echoes_them(sandbox):
    tokens = set()

    def echo(request, send):
        given = request.headers.get("authorization", "")
        tokens.update(given.split()[1:])
        if to("get")(request):
            said = {"message": f"{given} {sandbox.client_secret}", "code": given}
            return reply(404, said, {"Set-Cookie": "session=cookie-value"})
        return edited(to("/auth/token"), spoil)(request, send)

    def spoil(grant):
        grant.update(token_type="mac", refresh_token="refresh-value")

    report = check_host(target(sandbox, echo), only=["v3.auth.token-type", "v3.get.*"])

    text = json.dumps(report.as_json())
    assert {"v3.auth.token-type", "v3.get.reply"} <= ids(report, "fail")
    secrets = {sandbox.client_secret, "cookie-value", "refresh-value", *tokens}
    assert [secret for secret in secrets if secret in text] == []


NONSENSE = [None, 7, "", "\x1b[2J", [], [None], {}, {"a": []}, True, "9999-12-31T23:59:59Z", "<//["]


@pytest.mark.parametrize("seed", range(3))
def test_nonsense_from_a_host_gives_verdicts_and_no_crash(seed, sandbox):
    chance = random.Random(seed)

    def spoilt(value):
        if chance.random() < 0.04:
            return chance.choice(NONSENSE)
        if isinstance(value, dict):
            return {name: spoilt(item) for name, item in value.items()}
        return [spoilt(item) for item in value] if isinstance(value, list) else value

    def garble(request, send):
        real = send(request)
        if not request.url.path.startswith(("/2/foot", "/3/foot")):
            return real
        link = chance.choice([real.headers.get("link", "")] * 4 + ['<//[>; rel="next"'])
        return reply(real.status_code, spoilt(real.json()), {"Link": link})

    report = check_host(target(sandbox, garble))

    assert not report.ok
    assert all(result.message.isprintable() for result in report.results)


def test_an_untrusted_certificate_is_an_error_and_no_verdict(sandbox):
    with pytest.raises(Unreachable, match="not trusted"):
        check_host(target(sandbox, ca_file=None))


def test_a_pattern_that_names_no_check_is_refused(sandbox):
    with pytest.raises(UsageError, match=r"No check has an id like v3\.filtre"):
        check_host(target(sandbox), only=["v3.filtre.*"])
