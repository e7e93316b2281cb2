"""The ways in which the sandbox can misbehave, as real hosts do."""

import difflib
from collections.abc import Iterable

from connector.conformance.faults import callbacks, lists, records, service, sign_in
from connector.conformance.faults.fault import Fault, Stage
from connector.errors import UsageError

__all__ = ["FAULTS", "Fault", "Stage", "faults_named"]

FAULTS = {
    fault.name: fault
    for module in (service, sign_in, lists, records, callbacks)
    for fault in module.faults
}
"""Of those in use, the first is the nearest to the client."""


def faults_named(names: Iterable[str]) -> list[Fault]:
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        if name not in FAULTS:
            near = difflib.get_close_matches(name, FAULTS, n=1, cutoff=0.5)
            hint = f"Did you mean {near[0]}? " if near else ""
            raise UsageError(f'There is no fault "{name}". {hint}`sandbox --list-faults` has all.')
    for one, other in (("v2-only", "v3-only"), ("no-discovery", "token-elsewhere")):
        if one in names and other in names:
            raise UsageError(f"{one} and {other} together would leave a client nothing to call.")
    return [fault for name, fault in FAULTS.items() if name in names]
