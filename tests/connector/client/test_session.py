import gzip
import itertools
import socket
import tracemalloc
import zlib

import httpx
import pytest
import trustme

from connector.client import BadReply, PactClient, Refused, Unreachable
from connector.client.urls import check_url
from connector.errors import UsageError
from tests.connector.client.loopback import serving
from tests.connector.client.partner import SECRET, error, ids, page

LIST = "/pact/3/footprints"
BODY = b'{"data": [{"id": "a"}]}'


def streamed(chunks, **headers):
    return httpx.Response(200, content=iter(chunks), headers=headers)


def test_passing_faults_are_retried_with_growing_waits(partner):
    partner.answers(LIST, httpx.ConnectError("reset"), error(502), httpx.ReadTimeout(""), page())
    assert ids(partner.client()) == []
    assert [int(wait * 2) for wait in partner.waits] == [1, 2, 4]


def test_the_last_failure_is_raised_when_the_attempts_run_out(partner):
    partner.routes[LIST] = lambda _: error(503, "InternalError", "Back soon")
    with pytest.raises(Refused, match="/pact/3/footprints answered 503 InternalError: Back soon"):
        ids(partner.client(attempts=2))
    assert len(partner.calls(LIST)) == 2


@pytest.mark.parametrize("route", [LIST, "/pact/auth/token"])
@pytest.mark.parametrize("value", ["17", "Tue, 01 Dec 2026 10:00:17 GMT"])
def test_retry_after_is_honoured(partner, route, value):
    headers = {"Retry-After": value, "Date": "Tue, 01 Dec 2026 10:00:00 GMT"}
    partner.answers(route, error(429, **headers))
    ids(partner.client())
    assert partner.waits == [17]


@pytest.mark.parametrize("value", ["soon", "-5", "nan", "1e9", "0"])
def test_an_unreadable_retry_after_means_the_usual_wait(partner, value):
    partner.answers(LIST, error(429, **{"Retry-After": value}))
    ids(partner.client())
    assert 0.5 <= partner.waits[0] <= 0.75


@pytest.mark.parametrize(("value", "seconds"), [("3600", 3600), ("9" * 400, 86400)])
def test_a_long_retry_after_is_handed_to_the_caller_instead_of_slept(partner, value, seconds):
    partner.answers(LIST, error(429, **{"Retry-After": value}))
    with pytest.raises(Refused) as caught:
        ids(partner.client())
    assert (caught.value.retry_after, partner.waits) == (seconds, [])


def test_a_redirect_within_the_origin_keeps_the_token(partner):
    partner.answers(LIST, httpx.Response(308, headers={"Location": "/pact/2/footprints"}))
    partner.documents[2] = [{"id": "a"}]
    assert ids(partner.client()) == ["a"]


@pytest.mark.parametrize("target", ["https://other.test/x", "https://supplier.test:8443/x"])
def test_a_redirect_to_another_origin_is_not_followed(partner, target):
    partner.answers(LIST, httpx.Response(302, headers={"Location": target}))
    with pytest.raises(BadReply, match="never sent to another origin"):
        ids(partner.client())
    assert not partner.calls("/x")


def test_a_redirect_loop_ends(partner):
    partner.routes[LIST] = lambda _: httpx.Response(302, headers={"Location": LIST})
    with pytest.raises(BadReply, match="redirects more than 5 times"):
        ids(partner.client())


def test_a_partners_words_cannot_drive_the_terminal_or_fill_a_log(partner):
    partner.answers(LIST, error(409, "X", "\x1b[2Jone\ntwo" + "z" * 9000))
    with pytest.raises(Refused, match=r"X: \\x1b\[2Jone twoz{400,500}\.\.\.$"):
        ids(partner.client())


@pytest.mark.parametrize(
    ("encoding", "data"),
    [
        ("gzip", gzip.compress(BODY, mtime=0)),
        ("gzip", gzip.compress(BODY[:9], mtime=0) + gzip.compress(BODY[9:], mtime=0)),
        ("deflate", zlib.compress(BODY)),
        ("deflate", zlib.compress(BODY, wbits=-15)),
        ("UTF-8", BODY),
    ],
)
def test_compressed_replies_are_read_however_they_are_cut(partner, encoding, data):
    partner.answers(LIST, streamed([bytes([b]) for b in data], **{"Content-Encoding": encoding}))
    assert ids(partner.client()) == ["a"]


def test_compressed_data_that_is_cut_short_is_refused(partner):
    partner.answers(
        LIST, streamed([gzip.compress(BODY, mtime=0)[:-6]], **{"Content-Encoding": "gzip"})
    )
    with pytest.raises(BadReply, match="damaged gzip"):
        ids(partner.client())


@pytest.mark.parametrize("route", [LIST, "/pact/auth/token"])
def test_a_reply_that_inflates_past_the_limit_is_refused_in_little_memory(partner, route):
    bomb = gzip.compress(bytes(40_000_000), 1)
    partner.answers(route, streamed([bomb], **{"Content-Encoding": "gzip"}))
    client = partner.client(max_reply_bytes=2_000_000)
    tracemalloc.start()
    try:
        with pytest.raises(BadReply, match="more than 2,000,000 bytes"):
            ids(client)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


def test_a_reply_without_end_is_cut_off(partner):
    partner.answers(LIST, streamed(itertools.repeat(b" " * 1000)))
    with pytest.raises(BadReply, match="raise reply_bytes"):
        ids(partner.client(max_reply_bytes=50_000))


@pytest.mark.parametrize(
    ("start", "drop"),
    [(b"HTTP/1.1 200 OK\r\n\r\n", b" "), (b"", b"HTTP/1.1 102 Processing\r\n\r\n")],
    ids=["body", "headers"],
)
def test_a_reply_that_trickles_is_given_up(partner, start, drop):
    partner.routes[LIST] = lambda _: itertools.chain([start], itertools.repeat(drop))
    with serving(partner, authority := trustme.CA()) as url:
        client = PactClient(
            f"{url}/pact",
            "buyer",
            SECRET,
            ca_pem=authority.cert_pem.bytes().decode(),
            max_reply_seconds=20,
            clock=itertools.count().__next__,
        )
        with (
            client,
            pytest.raises(Unreachable, match="footprints had not finished its reply after 20"),
        ):
            ids(client)


def test_a_certificate_must_be_trusted(partner, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with serving(partner, authority) as url:
        stranger = PactClient(f"{url}/pact", "buyer", SECRET, sleep=partner.waits.append)
        with stranger, pytest.raises(Unreachable, match=r"certificate .* not trusted.* CA file"):
            ids(stranger)
        assert (partner.requests, partner.waits) == ([], [])
        with PactClient(f"{url}/pact", "buyer", SECRET, ca_file=tmp_path / "ca.pem") as client:
            assert client.versions() == (3, 2)


def test_a_closed_port_is_unreachable():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(Unreachable, match="cannot be reached: Connection refused"):
            PactClient(url, "buyer", SECRET, attempts=1).versions()


def test_a_bad_ca_file_is_named(partner, tmp_path):
    with pytest.raises(UsageError, match=r"ca\.pem cannot be read"):
        partner.client(ca_file=tmp_path / "ca.pem")
    (tmp_path / "ca.pem").write_bytes(b"\x30\x82 not PEM")
    with pytest.raises(UsageError, match=r"ca\.pem holds no certificate"):
        partner.client(ca_file=tmp_path / "ca.pem")


@pytest.mark.parametrize("url", ["https://a.test/x", "http://localhost:80", "http://[::1]:8000"])
def test_https_and_loopback_urls_are_accepted(url):
    assert check_url(f" {url}/ ") == url


@pytest.mark.parametrize(
    "url",
    [
        "",
        "a.test",
        "ftp://a.test",
        "http://a.test",
        "http://127.0.0.1.a.test",
        "https://",
        "https://a b.test",
        "https://a..test",
        "https://a.test:99999",
        "https://a.test:hunter2",
        "https://me:hunter2@a.test",
        "http://a.test/?key=hunter2",
    ],
)
def test_other_urls_are_refused_without_repeating_a_password(url):
    with pytest.raises(UsageError) as caught:
        check_url(url)
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_ca_file_saved_on_windows_is_read(partner, tmp_path, encoding):
    authority = trustme.CA()
    (tmp_path / "ca.pem").write_text(authority.cert_pem.bytes().decode(), encoding, newline="\r\n")
    with (
        serving(partner, authority) as url,
        PactClient(f"{url}/pact", "buyer", SECRET, ca_file=tmp_path / "ca.pem") as client,
    ):
        assert client.versions() == (3, 2)


def test_a_proxy_variable_that_cannot_be_used_is_named(monkeypatch):
    monkeypatch.setenv("https_proxy", "ftp://127.0.0.1")
    with pytest.raises(UsageError, match="HTTPS_PROXY"):
        PactClient("https://supplier.test", "buyer", SECRET)
