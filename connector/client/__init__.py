"""One partner's PACT API. It needs no home and no store: see docs/python.md."""

from connector.client.diagnosis import Step
from connector.client.errors import BadReply, Refused, SignInError, Unreachable
from connector.client.listing import Listed, Page
from connector.client.pact import PactClient
from mapping.pact.criteria import Criteria

__all__ = [
    "BadReply",
    "Criteria",
    "Listed",
    "PactClient",
    "Page",
    "Refused",
    "SignInError",
    "Step",
    "Unreachable",
]
