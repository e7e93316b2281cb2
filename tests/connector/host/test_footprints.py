import pytest

from connector.sync.own.sharing import share, unshare
from tests.network import document, numbered, product
from tests.samples import COMPANY_ID, v2_document


def numbers(reply):
    assert reply.status_code == 200, reply.text
    return [int(footprint["id"][-4:]) for footprint in reply.json()["data"]]


def refusal(reply):
    assert set(reply.json()) == {"code", "message"}
    return reply.status_code, reply.json()["code"]


def walk(client, url):
    pages = []
    while url:
        reply = client.get(url)
        pages.append(numbers(reply))
        url = reply.links.get("next", {}).get("url")
    return pages


@pytest.fixture(params=["everything", "products"])
def caller(request, host, buyer):
    """The two kinds of share take different ways through the store."""
    if request.param == "products":
        unshare(host.home, "buyer", everything=True)
        share(
            host.home, "buyer", products=[product(n) for n in range(1, 5)], footprints=[numbered(1)]
        )
        host.publish(document(5))
    return buyer


V3_FILTERS = {
    f"productId={product(2).upper()}": [2],
    f"productid={product(3)}&productId={product(1)}&productId={product(1)}": [1, 3],
    f"companyId={COMPANY_ID}": [1, 2, 3],
    f"companyId={COMPANY_ID}&companyId=urn:x:o'k": [1, 2, 3, 4],
    "companyId=acme": [],
    "geography=de": [1],
    "geography=DE-BY&geography=western europe": [2, 3],
    "geography=XX": [],
    "classification=urn:pact:productclassification:un-cpc:111": [3],
    "classification=": [1, 2, 3, 4],
    "status=deprecated": [2],
    "status=Active&status=Deprecated": [1, 2, 3, 4],
    "status=Retired": [],
    "validOn=2025-01-01T00:00:00Z": [3],
    "validOn=2027-01-01T00:00:00Z": [1, 2, 3, 4],
    "validOn=2027-01-01T02:00:00+02:00": [1, 2, 3, 4],
    "validOn=2028-01-01T00:00:01Z": [],
    "validAfter=2025-01-01T00:00Z": [1, 2, 4],
    "validBefore=2028-01-01": [1, 2, 4],
    "validBefore=2027-01-01": [],
    f"status=Active&companyId={COMPANY_ID}&validAfter=2025-06-01&x-mine=1": [1],
    f"productId={product(2)}&geography=DE": [],
}

V2_FILTERS = {
    "productCategoryCpc eq '111'": [3],
    "pcf/geographyCountry eq 'DE'": [1],
    "pcf/geographyCountry eq 'DE-BY'": [],
    "created ge '2026-02-10T00:00:00.000Z'": [2, 3, 4],
    "created gt 2026-02-10T00:00:00Z": [3, 4],
    "created eq '2026-01-10T01:00:00+01:00'": [1],
    "(created le '2026-03-10T00:00:00Z') and (pcf/referencePeriodEnd lt '2025-06-01T00:00:00Z')": [
        3
    ],
    "updated ge '2000-01-01T00:00:00Z'": [],
    f"productIds/any(productId:(productId eq '{product(2)}'))": [2],
    "companyIds/any(c: c eq 'urn:x:o''k')": [4],
    f"productIds/any(p:p eq '{product(1)}') and productIds/any(p:p eq '{product(2)}')": [],
    "": [1, 2, 3, 4],
}


def test_v3_filters_are_or_within_one_and_and_across(caller):
    found = {query: numbers(caller.get(f"/3/footprints?{query}")) for query in V3_FILTERS}
    assert found == V3_FILTERS


def test_v2_filters(caller):
    get = caller.get
    found = {text: numbers(get("/2/footprints", params={"$filter": text})) for text in V2_FILTERS}
    assert found == V2_FILTERS


def test_a_filter_that_is_not_understood_is_refused_rather_than_ignored(buyer):
    for text in (
        "created ne '2026-01-01T00:00:00Z'",
        "productCategoryCpc eq '1' or productCategoryCpc eq '2'",
        "companyName eq 'x'",
        "(productCategoryCpc eq '1'",
        "productIds/any(a:b eq 'x')",
        "productCategoryCpc eq 'open",
    ):
        assert refusal(buyer.get("/2/footprints", params={"$filter": text})) == (
            400,
            "NotImplemented",
        )
    for url in (
        "/3/footprints?$filter=x",
        "/3/footprints?productIds=x",
        "/2/footprints?productId=x",
    ):
        assert refusal(buyer.get(url)) == (400, "NotImplemented")


def test_a_bad_parameter_gets_pacts_error_body(buyer):
    for url in (
        "/3/footprints?limit=-1",
        "/3/footprints?limit=many",
        "/2/footprints?limit=0",
        "/3/footprints?validOn=soon",
        "/3/footprints?cursor=abc",
        "/2/footprints?$filter=created lt 'soon'",
    ):
        assert refusal(buyer.get(url)) == (400, "BadRequest")
    assert refusal(buyer.get("/4/footprints")) == (404, "NotFound")
    assert refusal(buyer.delete("/3/footprints")) == (405, "BadRequest")


def test_the_next_link_keeps_the_filters_and_the_limit(caller):
    assert walk(caller, "/3/footprints?status=Active&limit=2") == [[1, 3], [4]]
    query = "$filter=created ge '2026-02-01T00:00:00%2B00:00'&limit=1"
    assert walk(caller, f"/2/footprints?{query}") == [[2], [3], [4]]


def test_a_link_gives_the_same_page_again_after_an_import(host, buyer):
    header = buyer.get("/3/footprints?limit=3").headers["link"]
    assert header.startswith("<https://resins.test/3/footprints?") and header.endswith(
        '>; rel="next"'
    )
    host.publish(document(5))
    assert walk(buyer, header[1:].split(">")[0]) == [[4]]


def test_a_page_has_100_by_default_and_at_most_1000(host, buyer):
    host.publish(*map(document, range(5, 1002)))
    assert len(numbers(buyer.get("/3/footprints"))) == 100
    assert list(map(len, walk(buyer, f"/3/footprints?limit={10**30}"))) == [1000, 1]


def test_a_limit_of_0_in_v3_gives_an_empty_page_whose_link_leads_on(buyer):
    assert walk(buyer, "/3/footprints?limit=0") == [[], [1, 2, 3, 4]]


@pytest.mark.parametrize(
    ("header", "base"),
    [
        ("resins.test", "https://resins.test/pact"),
        ("inner.test:8000", "https://inner.test:8000/pact"),
        ("evil.test", "https://resins.test/pact"),
        ("resins.test@evil.test", "https://resins.test/pact"),
    ],
)
def test_links_use_the_callers_host_only_if_it_is_ours(network, monkeypatch, header, base):
    monkeypatch.setenv("PACT_CONNECTOR_HOST__ALIASES", '["inner.test:8000"]')
    company = network.company("resins", path="/pact")
    company.publish(document(1), document(2))
    client = company.visitor()
    share(company.home, "buyer", everything=True)
    for url in ("/3/footprints?limit=1", "https://resins.test/3/footprints?limit=1"):
        link = client.get(url, headers={"Host": header}).links["next"]["url"]
        assert link.startswith(f"{base}/3/footprints?")
    discovery = client.get("/.well-known/openid-configuration", headers={"Host": header})
    assert discovery.json()["token_endpoint"] == f"{base}/auth/token"


@pytest.mark.parametrize(("version", "unknown"), [(2, "NoSuchFootprint"), (3, "NotFound")])
def test_get_tells_unknown_from_unshared(host, buyer, version, unknown):
    url = f"/{version}/footprints"
    assert buyer.get(f"{url}/{numbered(1)}").json()["data"] == buyer.get(url).json()["data"][0]
    assert refusal(buyer.get(f"{url}/{numbered(9)}")) == (404, unknown)
    assert refusal(buyer.get(f"{url}/not%00an-id")) == (404, unknown)
    assert refusal(host.visitor("other").get(f"{url}/{numbered(1)}")) == (403, "AccessDenied")


def test_get_takes_an_id_in_any_letter_case_and_names_the_version_that_has_it(host, buyer):
    key = "abcdef00-0000-4000-8000-000000000000"
    litres = {"declaredUnit": "liter", "productMassPerDeclaredUnit": None}
    host.publish(v2_document(id=key, pcf=litres))
    assert buyer.get(f"/2/footprints/{key.upper()}").json()["data"]["id"] == key
    assert "Get it in v2" in buyer.get(f"/3/footprints/{key}").json()["message"]


def test_the_api_docs_describe_the_real_models(buyer):
    description = buyer.get("/openapi.json").json()
    assert "pcfExcludingBiogenicUptake" in str(description["components"]["schemas"])
    assert "pCfExcludingBiogenic" in str(description["components"]["schemas"])
    assert "422" not in str(
        [list(o["responses"]) for p in description["paths"].values() for o in p.values()]
    )
    assert "swagger" in buyer.get("/docs").text


@pytest.mark.parametrize("version", [2, 3])
def test_a_trailing_slash_is_served_with_no_redirect(buyer, version):
    assert walk(buyer, f"/{version}/footprints/?limit=3") == [[1, 2, 3], [4]]
    assert buyer.get(f"/{version}/footprints/{numbered(2)}/").json()["data"]["id"] == numbered(2)
    for path in ("/", f"/{version}/", f"/{version}/footprints//"):
        assert refusal(buyer.get(path)) == (404, "NotFound")
    no_token = buyer.get(f"/{version}/footprints/", headers={"Authorization": ""})
    assert refusal(no_token)[1] == "BadRequest"


@pytest.mark.parametrize("version", [2, 3])
def test_any_offset_but_0_is_refused(buyer, version):
    for harmless in ("0", "00", ""):
        assert walk(buyer, f"/{version}/footprints?limit=3&offset={harmless}") == [[1, 2, 3], [4]]
    for query in ("offset=2", "offset=10", "Offset=-1", "offset=x", "offset=0&offset=2"):
        reply = buyer.get(f"/{version}/footprints?{query}")
        assert refusal(reply) == (400, "BadRequest")
        assert 'rel="next"' in reply.json()["message"]
