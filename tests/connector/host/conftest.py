import pytest

from connector.sync.own.sharing import share
from tests.network import document

YEARS = {"validityPeriodStart": "2026-01-01T00:00:00Z", "validityPeriodEnd": "2027-01-01T00:00:00Z"}
OPEN = {"validityPeriodStart": None, "validityPeriodEnd": None}
NOWHERE = dict.fromkeys(["geographyCountry", "geographyCountrySubdivision"])


@pytest.fixture
def host(network):
    """Four footprints, all shared with `buyer`. The third is valid from 2025 to 2028 by default."""
    company = network.company("resins")
    earlier = {
        "referencePeriodStart": "2024-01-01T00:00:00Z",
        "referencePeriodEnd": "2025-01-01T00:00:00Z",
    }
    company.publish(
        document(
            1, created="2026-01-10T00:00:00Z", pcf=NOWHERE | {"geographyCountry": "DE"}, **YEARS
        ),
        document(
            2,
            created="2026-02-10T00:00:00Z",
            status="Deprecated",
            pcf=NOWHERE | {"geographyCountrySubdivision": "DE-BY"},
            **YEARS,
        ),
        document(
            3,
            created="2026-03-10T00:00:00Z",
            productClassifications=["urn:pact:productclassification:un-cpc:111"],
            pcf=NOWHERE | earlier | {"geographyRegionOrSubregion": "Western Europe"},
            **OPEN,
        ),
        document(4, created="2026-04-10T00:00:00Z", companyIds=["urn:x:o'k"], pcf=NOWHERE, **YEARS),
        any_company=True,
    )
    share(company.home, company.knows("buyer").name, everything=True)
    return company


@pytest.fixture
def buyer(host):
    return host.visitor()
