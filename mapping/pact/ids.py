"""v2 asks for ids that are version 4 UUIDs. Its schema and v3 take any, as Dataverse's keys are."""

from mapping.findings import Finding
from mapping.footprint import SPELLINGS, Footprint
from mapping.pact import codes


class IdCheck:
    """Make one for each run: ids from one system are all alike, so only the first is named."""

    def __init__(self) -> None:
        self._told = False

    def __call__(self, footprint: Footprint, source: str) -> list[Finding]:
        own = footprint.id.lower()
        if self._told or (own[14:15] == "4" and own[19:20] in "89ab"):
            return []
        self._told = True
        message = (
            f"{own} is not the UUID v4 that PACT v2 asks for, and later ids may not be either. "
            "Ids are kept as they are. A strict v2 partner may refuse them; v3 takes any UUID."
        )
        return [codes.ID_NOT_V4.at(source, SPELLINGS[footprint.origin]["id"], message)]
