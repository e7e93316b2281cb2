"""The values that Catena-X gives in another form than PACT does."""

import re
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from mapping import codes as common
from mapping.catena_x import codes
from mapping.catena_x.layout import BPN, STANDARDS
from mapping.findings import Findings
from mapping.footprint import FIELD, Audit, FactorSource, Field, Kind, Rule, Version
from mapping.identifiers import COMPANY_CODE, PRODUCT_CODE, distinct_urns, is_urn, urn
from mapping.structures import factor_source
from mapping.values import places, scalars, structures
from mapping.values.fields import number_reader, reader_of
from mapping.values.scalars import Reader, letters_only, shown_json

NO_OPERATOR = "not stated"
_NUMBERS = (Kind.FIGURE, Kind.NUMBER, Kind.PERCENT, Kind.RATING)
_STANDARDS = {letters_only(name): ours for ours, names in STANDARDS.items() for name in names}
_INDEPENDENT = {"program": "PCF program", "3rd": "product level", "third": "product level"}
_NOT_INDEPENDENT = re.compile("1st|2nd|first|second|self")


def reader_for(field: Field, version: Version) -> Reader:
    if special := _READERS.get(field.name):
        return special
    if field.kind is Kind.TIME:
        return _time
    if field.name == "biogenic_uptake" and version == 2:
        return _withdrawal
    if field.kind in _NUMBERS:
        return number_reader(field, version, quoted=False)
    return reader_of(field, 3 if field.v3 else 2)


def _items(value: Any) -> list[Any]:
    """A list's items, out of the objects with one property in which some versions wrap them."""
    items = value if type(value) is list else [value]
    bare = (
        next(iter(it.values()), None) if type(it) is dict and len(it) < 2 else it for it in items
    )
    return [item for item in bare if item not in (None, "")]


def _texts(value: Any, path: str, findings: Findings) -> list[str]:
    found = (scalars.text(item, path, findings) for item in _items(value))
    return list(dict.fromkeys(text.strip() for text in found if text and text.strip()))


def _time(value: Any, path: str, findings: Findings) -> datetime | None:
    at_day_end = type(value) is str and "T24:00:00" in value
    moment = scalars.time(value.replace("T24", "T00") if at_day_end else value, path, findings)
    if moment and at_day_end and moment.year < 9999:
        return moment + timedelta(days=1)
    if moment and path.endswith("End") and "T23:59:59" in value:
        message = "it is kept as it is. PACT's periods end at the next midnight, a second later."
        findings.add(codes.AS_GIVEN, path, message)
    return moment


def _withdrawal(value: Any, path: str, findings: Findings) -> Decimal | None:
    number: Decimal | None = scalars.decimal(quoted=False)(value, path, findings)
    if number is None or number <= 0:
        return number
    message = f"{shown_json(value)} is negated: versions 4 and 5 state a withdrawal as positive."
    findings.add(common.SIGN_REPAIRED, path, message)
    return number.copy_negate()


def _ids(prefix: str) -> Reader:
    """Catena-X takes any URI or code, and PACT only URNs."""

    def read(value: Any, path: str, findings: Findings) -> tuple[str, ...] | None:
        found = []
        for given in _texts(value, path, findings):
            bpn = BPN.fullmatch(given)
            found.append(
                f"urn:bpn:id:{bpn[1]}" if bpn else given if is_urn(given) else urn(prefix, given)
            )
            if found[-1] != given:
                message = f'{shown_json(given)} is no valid URN, so it is read as "{found[-1]}".'
                findings.add(codes.AS_GIVEN, path, message)
        return distinct_urns(found) or None

    return read


def _classifications(value: Any, path: str, findings: Findings) -> tuple[str, ...] | None:
    texts = _texts(value, path, findings)
    for text in texts:
        if not is_urn(text):
            findings.add(common.LEFT_OUT, path, f"{shown_json(text)} is left out: it is no URN.")
    return tuple(filter(is_urn, texts)) or None


def _preceding(value: Any, path: str, findings: Findings) -> Any:
    return scalars.several(scalars.uuid)(_items(value), path, findings) or None


def _region(value: Any, path: str, findings: Findings) -> Any:
    if value == "Several":
        message = '"Several" is read as no place, which in PACT means global.'
        findings.add(codes.INTERPRETED, path, message)
    return None if value in ("Several", "Global") else places.read_region(value, path, findings)


def _report(value: Any, path: str, findings: Findings) -> Any:
    if value == "unspecified":
        message = '"unspecified" is read as missing. PACT needs the report: ask the data owner.'
        findings.add(common.NOT_STATED, path, message)
        return None
    return reader_of(FIELD["ipcc_reports"], 3)(_items(value), path, findings)


def _standards(value: Any, path: str, findings: Findings) -> tuple[str, ...] | None:
    texts = _texts(value, path, findings)
    return tuple(dict.fromkeys(_STANDARDS.get(letters_only(it), it) for it in texts)) or None


def _rules(value: Any, path: str, findings: Findings) -> Any:
    if type(value) is list and all(type(it) is dict and len(it) > 1 for it in value):
        as_in_pact = [
            {
                "operator": rule.get("extWBCSD_operator"),
                "ruleNames": _items(rule.get("productOrSectorSpecificRules")),
            }
            | (
                {"otherOperatorName": name}
                if (name := rule.get("extWBCSD_otherOperatorName"))
                else {}
            )
            for rule in value
        ]
        return structures.read_rules(as_in_pact, path, findings)
    if not (names := _texts(value, path, findings)):
        return None
    findings.add(codes.AS_GIVEN, path, 'it names no operator, so PACT\'s is "Other", "not stated".')
    return (Rule(operator="Other", names=tuple(names), other_operator_name=NO_OPERATOR),)


def _sources(value: Any, path: str, findings: Findings) -> tuple[FactorSource, ...] | None:
    found = {text: factor_source(text) for text in _texts(value, path, findings)}
    for text in (text for text, source in found.items() if not source):
        message = f"{shown_json(text)} is left out: PACT needs a source's version."
        findings.add(common.LEFT_OUT, path, message)
    return tuple(filter(None, found.values())) or None


def _audit(value: Any, path: str, findings: Findings) -> Audit | None:
    """PACT's verification is an independent third party's, and there is only one."""
    audits = []
    for item in value if type(value) is list else [value]:
        kind = str(item.get("attestationType")).lower() if type(item) is dict else ""
        coverage = next((ours for word, ours in _INDEPENDENT.items() if word in kind), None)
        if not coverage or _NOT_INDEPENDENT.search(kind):
            message = f"{shown_json(kind or item)} is no third party's, so it is no verification."
            findings.add(codes.INTERPRETED, path, message)
            continue
        as_in_pact = {
            "coverage": coverage,
            "providerName": item.get("providerName"),
            "completedAt": item.get("completedAt"),
            "standardName": item.get("attestationStandard"),
        }
        stated = {name: part for name, part in as_in_pact.items() if part}
        audits.append(structures.read_verification(stated, path, findings))
    if len(audits) > 1:
        findings.add(codes.INTERPRETED, path, "PACT has one verification, so the first is taken.")
    return next(iter(audits), None)


_READERS: dict[str, Reader] = {
    "company_ids": _ids(COMPANY_CODE),
    "product_ids": _ids(PRODUCT_CODE),
    "product_classifications": _classifications,
    "preceding_ids": _preceding,
    "region": _region,
    "ipcc_reports": _report,
    "standards": _standards,
    "rules": _rules,
    "factor_sources": _sources,
    "audit": _audit,
}
