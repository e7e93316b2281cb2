"""Tests any PACT host with `check_host`, and any PACT client with `Sandbox`."""

from connector.conformance.checker import check_host
from connector.conformance.listener import Callbacks
from connector.conformance.probe import Target
from connector.conformance.results import Report, Result
from connector.conformance.sandbox import Sandbox

__all__ = ["Callbacks", "Report", "Result", "Sandbox", "Target", "check_host"]
