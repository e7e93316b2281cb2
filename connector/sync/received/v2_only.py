"""The values that a partner gives in v2 alone, where its v3 footprint is the one taken."""

from collections import Counter
from sys import intern

from connector.phrases import counted, quoted
from connector.sync.received import codes
from mapping import jsontext
from mapping.findings import Finding
from mapping.footprint import FIELDS, Footprint, Group

_V2_ONLY = {
    field.name: field.v2.split(".")
    for field in FIELDS
    if field.v2 and not field.v3 and field.group is not Group.LIFECYCLE
}


class LeftBehind:
    """For one pull. It opens only the v2 twins of footprints that are new or changed in v3."""

    def __init__(self) -> None:
        self._has_cpc: dict[str, bool] = {}
        """By id. v3 has no property for the CPC code, but may give it as a classification."""
        self._counts: Counter[str] = Counter()
        self._footprints = 0

    def taken_in_v3(self, footprint: Footprint) -> None:
        self._has_cpc[intern(footprint.id)] = footprint.product_category_cpc is not None

    def passed_over(self, footprint_id: str, v2_document: bytes) -> None:
        has_cpc = self._has_cpc.pop(footprint_id, None)
        if has_cpc is None:
            return
        try:
            document = jsontext.loads(v2_document)
        except jsontext.JsonError:
            return
        stated = [
            path[-1]
            for name, path in _V2_ONLY.items()
            if _is_stated(document, path) and not (has_cpc and name == "product_category_cpc")
        ]
        self._counts.update(stated)
        self._footprints += bool(stated)

    def findings(self, partner: str) -> list[Finding]:
        if not self._footprints:
            return []
        values = ", ".join(f"{name} ({count:,})" for name, count in self._counts.items())
        message = (
            f"v3 was taken for {counted(self._footprints, 'footprint')} that it also gives in v2, "
            f"with values that v3 has no place for. These are not stored: {values}. To take v2 "
            f"instead, run `partner set {quoted(partner)} --pact 2`."
        )
        return [codes.V2_LEFT_BEHIND.at(partner, "", message)]


def _is_stated(value: object, path: list[str]) -> bool:
    for name in path:
        value = value.get(name) if isinstance(value, dict) else None
    return value not in (None, "")
