"""IPCC reports and standards, which the versions list differently."""

from collections.abc import Sequence

from mapping.codes import CUSTOM_FACTORS, FILLED, LEFT_OUT
from mapping.footprint import JsonObject
from mapping.methodology.translation import Translation
from mapping.values.scalars import shown_json
from mapping.vocabulary import STANDARD_LABELS, STANDARDS_V2, earliest_report


def refuse_custom_factors(draft: Translation) -> None:
    """Only CDM has that option."""
    if draft.footprint.ipcc_reports == ("Custom",):
        draft.changes["ipcc_reports"] = None
        draft.refused.add("ipcc_reports")
        message = (
            '"Custom" fits neither PACT v2 nor v3. Calculate with an IPCC report, such as AR6.'
        )
        draft.report(CUSTOM_FACTORS, "ipcc_reports", message)


def older_v2_properties(draft: Translation) -> JsonObject:
    """v2's deprecated but required properties. Fits the newer ones beside them to its schema."""
    stated = (draft.native and draft.footprint.v2_lists) or {}
    return {
        "characterizationFactors": _report(draft, stated),
        "crossSectoralStandardsUsed": _labels(draft, stated),
    }


def _report(draft: Translation, stated: JsonObject) -> str | None:
    reports = draft.footprint.ipcc_reports
    if "ipcc_reports" in draft.refused:
        return None
    if "characterizationFactors" in stated:
        if listed := stated["ipccCharacterizationFactorsSources"]:
            draft.changes["ipcc_reports"] = listed
        else:
            draft.report(
                FILLED,
                "ipcc_reports",
                "the official schema requires it, so it repeats characterizationFactors.",
            )
        return str(stated["characterizationFactors"])
    if not reports:
        draft.refuse(
            "ipcc_reports",
            "it requires the IPCC report, AR5 or AR6. State characterizationFactors in the source "
            "or under [mapping.defaults].",
        )
        return None
    earliest = earliest_report(reports)
    if earliest not in ("AR5", "AR6"):
        draft.refuse(
            "ipcc_reports", f"it has only AR5 and AR6, and not {shown_json(earliest)}. Use v3."
        )
    return earliest


def _labels(draft: Translation, stated: JsonObject) -> list[str]:
    standards: Sequence[str] = draft.footprint.standards or ()
    labels = [STANDARD_LABELS[standard] for standard in standards if standard in STANDARD_LABELS]
    if "crossSectoralStandardsUsed" in stated:
        labels = list(stated["crossSectoralStandardsUsed"])
        standards = stated["crossSectoralStandards"] or ()
    if not labels:
        draft.refuse(
            "standards",
            f"it requires one of the standards {', '.join(STANDARD_LABELS)}, and the footprint has "
            f"{shown_json(standards) if standards else 'none'}. State one if it was followed.",
        )
        return labels
    draft.changes["standards"] = [standard for standard in standards if standard in STANDARDS_V2]
    for standard in standards:
        if standard not in STANDARDS_V2:
            draft.report(
                LEFT_OUT, "standards", f"{shown_json(standard)} is left out: v2's list lacks it."
            )
    return labels
