"""Whose footprint a row is, and the URNs that name that company."""

from typing import Literal

from mapping.cdm import codes
from mapping.cdm.cells import Cells
from mapping.cdm.draft import Draft
from mapping.cdm.related import name_folded
from mapping.cdm.schema import TABLES
from mapping.identifiers import COMPANY_CODE, as_uuid, company_urn, is_urn, urn

Company = Literal["named", "unit", "absent", "blank"]

_TARGETS = TABLES["ProductFootprint"].by_name["company"].targets
_BY_TYPE = {
    name_folded(spelling): name
    for name in _TARGETS
    for spelling in (name, TABLES[name].display, TABLES[name].logical_name)
}
_NAMES = ("name", "sustainabilityaccountname", "companyname")
_COLUMNS = (*_NAMES, "companyregistrationnumber")


def read_company(draft: Draft) -> Company:
    cells, settings = draft.cells, draft.settings
    reference = cells.get("company")
    table, row = _company_row(draft) if reference else (None, None)
    real = next((row.values[name] for name in _NAMES if name in row.values), None) if row else None
    if reference and not as_uuid(reference):
        real = real or reference
    name = draft.settle("company_name", real)
    ids = draft.settle("company_ids", None)

    company: Company = "unit" if table == "OrganizationalUnit" else "named"
    if not (reference or name or ids):
        company = "blank" if "company" in cells.row.headers else "absent"
    ours = company != "named" or bool(set(ids or ()) & set(settings.company_ids))
    if not name and settings.sender:
        name = draft.values["company_name"] = settings.sender
        cells.add(codes.USUAL_VALUE, "company", f'it is not given, so the company is "{name}".')
    elif not name and ours:
        name = draft.values["company_name"] = settings.company_name
        if name and company == "blank":
            message = f'it is empty, so the footprint counts as ours, "{name}". Name its company.'
            cells.add(codes.COMPANY_ASSUMED, "company", message)
    if name and not ids:
        draft.values["company_ids"] = company_ids(draft, name, row, company)
    return company


def _company_row(draft: Draft) -> tuple[str | None, Cells | None]:
    cells = draft.cells
    reference = cells.get("company")
    stated = _BY_TYPE.get(name_folded(cells.get("companyType")))
    fitting = [
        table
        for table in ((stated,) if stated else _TARGETS)
        if cells.related.matches(table, reference)
    ]
    if fitting:
        # A name that is both an account's and a unit's counts as the account's, so that a
        # supplier's footprint is never taken for ours.
        table = min(fitting, key=lambda name: name == "OrganizationalUnit")
        return table, cells.follow("company", table, _COLUMNS)
    named_elsewhere = "company_name" in draft.extras or (
        stated == "OrganizationalUnit" and draft.settings.company_name
    )
    if as_uuid(reference) and not named_elsewhere:
        cells.add(
            codes.LOOKUP,
            "company",
            f"no {stated or ' or '.join(_TARGETS)} row has the id {reference}. "
            "Add that table to the input, or write the company's name instead of the id.",
        )
    return stated, None


def company_ids(draft: Draft, name: str, row: Cells | None, company: Company) -> tuple[str, ...]:
    settings = draft.settings
    for listed, urns in settings.companies.items():
        if name_folded(listed) == name_folded(name):
            ids = tuple(
                map(company_urn, filter(str.strip, [urns] if isinstance(urns, str) else urns))
            )
            if not ids:
                message = f'[mapping.companies] must give an id for "{listed}", such as its LEI.'
                draft.cells.add(codes.INVALID, "company", message)
            return ids
    if settings.company_ids and name_folded(name) == name_folded(settings.company_name):
        return settings.company_ids
    if row and (number := row.get("companyregistrationnumber")):
        return (number if is_urn(number) else urn(COMPANY_CODE, number),)
    key = as_uuid(str(row.references[0] if row else draft.cells.get("company")))
    if not key and company == "unit" and settings.company_ids:
        return settings.company_ids
    made = f"urn:uuid:{key}" if key else urn(COMPANY_CODE, name)
    draft.cells.add(
        codes.CODE_AS_URN if settings.sender else codes.IDENTIFIER_DERIVED,
        "company",
        f'"{name}" has no registration number, so its id is {made}. '
        'Give its VAT number or LEI in a column "Company IDs", or under [mapping.companies].',
    )
    return (made,)
