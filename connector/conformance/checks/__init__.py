"""The checks, in the order in which they run."""

from connector.conformance.checks import (
    answers,
    events,
    filters,
    getting,
    https,
    listing,
    odata,
    paging,
    refusals,
    sign_in,
)
from connector.conformance.checks.group import Check

__all__ = ["CHECKS", "GROUPS", "Check"]

GROUPS = [
    module.checks
    for module in (
        sign_in,
        refusals,
        https,
        listing,
        paging,
        getting,
        filters,
        odata,
        events,
        answers,
    )
]
CHECKS = [check for group in GROUPS for check in group.members]
