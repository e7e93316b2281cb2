"""How a footprint was calculated and checked: factors, standards, rules, sources and the audit."""

from contextlib import suppress
from dataclasses import astuple

from mapping.cdm import codes
from mapping.cdm.cells import Cells
from mapping.cdm.draft import Draft, adds_to, shown_cell
from mapping.cdm.notation import (
    format_list,
    format_sources,
    parse_list,
    parse_sources,
    parse_structure,
    split,
)
from mapping.cdm.options import OPERATORS, STANDARD_COLUMNS, STANDARDS
from mapping.cdm.schema import TABLES
from mapping.footprint import Audit, Rule

AUDIT_COLUMNS = {
    "coverage": "coverage",
    "level": "level",
    "boundary": "boundary",
    "provider_name": "providername",
    "completed_at": "completeddate",
    "standard_name": "standardname",
    "comments": "comments",
}
"""By the field of `Audit`."""

_MAPPING, _RULESET = "ProductFootprintRuleMapping", "ProductOrSectorSpecificRuleset"
_NAMES_LENGTH = TABLES[_RULESET].by_name["rulenames"].length
_SOURCES, _AUDIT = "secondaryemissionfactorsources", "productfootprintassurance"


def read_methods(draft: Draft, legacy: Cells | None) -> None:
    cells = draft.cells
    report = cells.get("characterizationfactors")
    draft.settle("ipcc_reports", (report,) if report else None)
    labels = filter(None, map(cells.get, STANDARD_COLUMNS))
    draft.settle("standards", tuple(dict.fromkeys(STANDARDS[label] for label in labels)) or None)
    draft.settle("rules", _rules(draft, legacy), _rules_agree)
    _read_sources(draft)
    draft.settle("audit", _audit(draft), _audits_agree)


def _read_sources(draft: Draft) -> None:
    text = draft.cells.get(_SOURCES)
    if text and text.startswith(("[", "{")):
        with suppress(ValueError):
            draft.settle("factor_sources", parse_structure("factor_sources", text) or None)
            return
    extra = draft.extras.get("factor_sources")
    if not text or (extra and adds_to(text, format_sources(extra))):
        draft.settle("factor_sources", None)
        return
    sources, unversioned = parse_sources(text)
    for entry in unversioned:
        if not any(source.name == entry for source in extra or ()):
            message = f'{shown_cell(entry)} has no version, and was left out. Write "name version".'
            draft.cells.add(codes.LEFT_OUT, _SOURCES, message)
    draft.settle("factor_sources", sources or None)


def _rules(draft: Draft, legacy: Cells | None) -> tuple[Rule, ...] | None:
    cells = draft.cells
    links = cells.related.pointing_at(cells.references, _MAPPING, "productfootprint")
    if legacy:
        links += cells.related.pointing_at(legacy.references, _MAPPING, "productcarbonfootprint")
    rules = set()
    for row in links:
        link = cells.beside(_MAPPING, row, ("productorsectorspecificrule",))
        ruleset = link.follow(
            "productorsectorspecificrule", _RULESET, ("operator", "otheroperatorname", "rulenames")
        )
        if ruleset and (rule := _rule(ruleset, quiet="rules" in draft.extras)):
            rules.add(rule)
        elif not ruleset and not link.unreadable:
            message = f"it names no row of {_RULESET}, so the rule was left out. Add that table."
            link.add(codes.LEFT_OUT, "productorsectorspecificrule", message)
    # Sorted, since the order of rows differs from one export to the next.
    return tuple(sorted(rules, key=lambda rule: str(astuple(rule)))) or None


def _rule_names(text: str) -> tuple[str, ...]:
    try:
        names = parse_list(text)
    except ValueError:
        names = split(text)
    return tuple(dict.fromkeys(names))


def _rule(ruleset: Cells, quiet: bool) -> Rule | None:
    names = _rule_names(ruleset.get("rulenames") or "")
    for column, value in (("operator", ruleset.get("operator")), ("rulenames", names)):
        if not value:
            if not quiet and column not in ruleset.unreadable:
                ruleset.add(
                    codes.LEFT_OUT, column, "it is empty, so the rule was left out. Fill it."
                )
            return None
    return Rule(
        operator=OPERATORS[ruleset.get("operator")],
        names=names,
        other_operator_name=ruleset.get("otheroperatorname"),
    )


def _rules_agree(real: tuple[Rule, ...], extra: tuple[Rule, ...]) -> bool:
    return all(
        any(
            rule.operator == other.operator
            and adds_to(rule.other_operator_name, other.other_operator_name)
            and (
                adds_to(rule.names, other.names)
                or rule.names == _rule_names(format_list(other.names)[:_NAMES_LENGTH].rstrip())
            )
            for other in extra
        )
        for rule in real
    )


def _audit(draft: Draft) -> Audit | None:
    cells = draft.cells
    if "audit" in draft.extras and not cells.related.tables.get("ProductFootprintAudit"):
        return None
    row = cells.follow(_AUDIT, "ProductFootprintAudit", AUDIT_COLUMNS.values())
    if row:
        return Audit(**{name: row.get(column) for name, column in AUDIT_COLUMNS.items()})
    if _AUDIT in cells.values and _AUDIT not in cells.unreadable:
        cells.add(
            codes.LEFT_OUT,
            _AUDIT,
            f"no ProductFootprintAudit row is named {shown_cell(cells.get(_AUDIT))}, so the audit "
            "was "
            "left out. Add that table to the input.",
        )
    return None


def _audits_agree(real: Audit, extra: Audit) -> bool:
    return extra.assured and all(
        adds_to(getattr(real, name), getattr(extra, name)) for name in AUDIT_COLUMNS
    )
