"""A product's CPC code, which is a property in v2 and a classification in v3."""

from mapping import codes
from mapping.identifiers import cpc_code, urn
from mapping.methodology.translation import Translation
from mapping.values.scalars import shown_json
from mapping.vocabulary import CPC_PREFIX

_NO_CLASS = "011-99000"
"""What Catena-X gives where the class is not known."""


def carry_category(draft: Translation) -> None:
    """v2 has a property for the CPC code. In v3 it is the first CPC among the classifications."""
    code = draft.footprint.product_category_cpc
    classifications = draft.footprint.product_classifications or ()
    classified = cpc_code(classifications)
    if draft.version == 2:
        draft.changes["product_category_cpc"] = code or classified
        return
    draft.changes["product_category_cpc"] = None
    if code == _NO_CLASS:
        draft.leave_out("product_category_cpc", "it stands for no class")
    elif code and code != classified:
        added = urn(CPC_PREFIX, code)
        others = [item for item in classifications if item.lower() != added.lower()]
        draft.changes["product_classifications"] = (added, *others)
        draft.report(
            codes.FILLED,
            "product_category_cpc",
            f"{draft.title} has it as the classification {shown_json(added)}.",
        )
