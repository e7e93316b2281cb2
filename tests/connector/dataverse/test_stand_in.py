"""The stand-in refuses what Dataverse refuses. Otherwise the other tests would show nothing."""

import httpx
import pytest

from tests.connector.client.partner import uuid
from tests.connector.dataverse.stand_in import ROOT, StandIn

UNIT = f"{ROOT}msdyn_unitset({uuid(77)})"
HEADERS = {
    "Authorization": "Bearer jwt-0",
    "Accept": "application/json",
    "Content-Type": "application/json",
    "OData-Version": "4.0",
    "OData-MaxVersion": "4.0",
}


def call(app, method, path, body="", **headers):
    return app(
        httpx.Request(method, f"http://127.0.0.1{path}", headers=HEADERS | headers, content=body)
    )


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ('{"msdyn_Baseunit_msdyn_unit@odata.bind": "/msdyn_unitset(%s)"}', 204),
        ('{"msdyn_baseunit_msdyn_unit@odata.bind": "/msdyn_unitset(%s)"}', 400),
        ('{"msdyn_Baseunit_msdyn_unit@odata.bind": "/msdyn_units(%s)"}', 404),
        ('{"msdyn_baseunit": "%s"}', 400),
        ('{"msdyn_colour": "red"}', 400),
        ('{"msdyn_conversionfactor": 1.5}', 204),
        ('{"msdyn_conversionfactor": "1.5"}', 400),
        ('{"msdyn_conversionfactor": 1e-7}', 400),
        ('{"msdyn_conversionfactor": -1}', 400),
        ('{"msdyn_name": "' + "x" * 101 + '"}', 400),
        ('{"msdyn_name": "KG"}', 412),
    ],
)
def test_a_row_is_checked_as_strictly_as_documented(body, status):
    app = StandIn()
    body = body.replace("%s", app.add("Unit", name="kg"))
    assert call(app, "PATCH", UNIT, body).status_code == status


@pytest.mark.parametrize(
    ("boundary", "line_end", "status", "rows"),
    [("b", "\r\n", 200, 1), ("other", "\r\n", 200, 0), ("b", "\n", 400, 0)],
)
def test_a_batch_needs_crlf_and_does_nothing_under_a_wrong_boundary(
    boundary, line_end, status, rows
):
    body = (
        "--b\nContent-Type: multipart/mixed; boundary=c\n\n--c\nContent-Type: application/http\n"
        f"Content-Transfer-Encoding: binary\nContent-ID: 1\n\nPATCH {UNIT} HTTP/1.1\n"
        "Content-Type: application/json\n\n{}\n--c--\n--b--\n"
    ).replace("\n", line_end)
    app, media_type = StandIn(), f"multipart/mixed; boundary={boundary}"
    reply = call(app, "POST", f"{ROOT}$batch", body, **{"Content-Type": media_type})
    assert (reply.status_code, len(app.rows("Unit"))) == (status, rows)
