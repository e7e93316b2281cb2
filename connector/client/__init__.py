"""One partner's PACT API. It needs no home and no store: see docs/python.md."""

from connector.client.diagnosis import Step
from connector.client.errors import BadReply, Refused, SignInError, Unreachable
from connector.client.listing import Listed, Page
from connector.client.pact import PactClient
from connector.client.urls import check_url

__all__ = [
    "BadReply",
    "Listed",
    "PactClient",
    "Page",
    "Refused",
    "SignInError",
    "Step",
    "Unreachable",
    "check_url",
]
