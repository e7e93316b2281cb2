"""PACT v2 and v3 documents."""

from mapping.methodology.checks import check_methodology
from mapping.pact import v2, v3
from mapping.pact.reader import read_pact
from mapping.pact.writer import write_pact

__all__ = ["check_methodology", "read_pact", "v2", "v3", "write_pact"]
