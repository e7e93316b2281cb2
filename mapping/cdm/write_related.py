"""The rows that a footprint's row looks up.

Each one's key derives from its content and from the partner that it came from. So a row is the
same in every run, and nobody's footprint can change a row that another's uses.
"""

from collections.abc import Mapping
from urllib.parse import unquote

from mapping import places
from mapping.cdm import codes
from mapping.cdm.notation import format_list, tidy
from mapping.cdm.options import OPERATORS, option_for
from mapping.cdm.outgoing import OutgoingRow
from mapping.cdm.read_methods import AUDIT_COLUMNS
from mapping.cdm.rows import Cell, Values
from mapping.cdm.schema import TABLES
from mapping.identifiers import COMPANY_CODE, cpc_code, derived_id, urn
from mapping.vocabulary import CPC_PREFIX

_UNIT_NAMES = {"kilogram": "kg", "liter": "L", "kilowatt hour": "kWh", "megajoule": "MJ"}
_PRODUCT = TABLES["ProductSustainability"].by_name
_RULESET = TABLES["ProductOrSectorSpecificRuleset"].by_name
_AUDIT = TABLES["ProductFootprintAudit"].by_name
_ID_LENGTH = _PRODUCT["productalternateid"].length or 0


def unique_name(label: str, key: str) -> str:
    """At most 100 characters. Dataverse keeps the names in several of these tables unique."""
    return f"{' '.join(label.split())[:85]} ({derived_id(key)[-12:]})".strip()


class RelatedRows:
    def __init__(self, row: OutgoingRow, key: str, partner: str | None) -> None:
        self._row, self._footprint = row, row.footprint
        self._key, self._partner = key, partner
        self.rows: dict[str, list[Values]] = {}
        self._company()
        self._product()
        self._unit()
        self._country()
        self._audit()
        self._rules()

    def _add(
        self, table: str, cells: Mapping[str, Cell | None], *apart: object, label: str | None = None
    ) -> str:
        """`apart` tells rows of equal content apart."""
        values = {name: cell for name, cell in cells.items() if cell is not None}
        key = derived_id(table, values, *apart)
        name: Values = {} if label is None else {"name": unique_name(label, key)}
        self.rows.setdefault(table, []).append({TABLES[table].key.name: key} | name | values)
        return key

    def _company(self) -> None:
        row, ids = self._row, self._footprint.company_ids
        number = next(filter(None, map(_registration_number, ids)), None)
        name = row.whole_text("company_name", TABLES["Account"].by_name["name"])
        cells = {"name": name, "companyregistrationnumber": number}
        row.values["company"] = self._add("Account", cells, self._partner, ids)
        row.values["companyType"] = "account"
        kept = number is not None and len(ids) == 1
        row.extra("company_ids", ids, None if kept else "CDM has no column for a company's URNs")

    def _product(self) -> None:
        row, footprint = self._row, self._footprint
        ids = [
            each for each in footprint.product_ids if len(each) <= _ID_LENGTH and tidy(each) == each
        ]
        classifications = footprint.product_classifications or ()
        classified = cpc_code(classifications)
        cpc = row.whole_text("product_category_cpc", _PRODUCT["productcategorycpc"])
        cells = {
            "name": row.whole_text("product_name", _PRODUCT["name"]),
            "productdescription": row.whole_text(
                "product_description", _PRODUCT["productdescription"]
            ),
            "productcategorycpc": cpc or (classified and classified[:_ID_LENGTH]),
            "productalternateid": ids[0] if ids else None,
        }
        key = self._add("ProductSustainability", cells, self._partner, row.values["company"], ids)
        row.values["sustainabilityproductitem"] = key
        for each in ids[1:]:
            identifier = {"sustainabilityproduct": key, "sustainabilityproductidentifier": each}
            self._add("DeprecatedProductIdentifier", identifier, label=each)
        all_kept = len(ids) == len(footprint.product_ids)
        row.extra(
            "product_ids", footprint.product_ids, None if all_kept else "an id is too long for CDM"
        )
        only_cpc = classifications == (f"{CPC_PREFIX}{cells['productcategorycpc']}",)
        row.extra(
            "product_classifications",
            classifications,
            None if only_cpc else "CDM keeps only a CPC code",
        )
        if only_cpc and row.plain:
            row.add(
                codes.FILLED, "product_classifications", "CDM has it as the product's CPC code."
            )

    def _unit(self) -> None:
        unit = self._footprint.declared_unit
        self._row.values["declaredunit"] = self._add("Unit", {"name": _UNIT_NAMES.get(unit, unit)})

    def _country(self) -> None:
        row, footprint = self._row, self._footprint
        name = "subdivision" if footprint.subdivision else "country"
        if not (place := getattr(footprint, name)):
            row.put("region", footprint.region)
            return
        if not (facts := places.country_facts(place[:2])):
            row.misfit(name, place, f"{place[:2]} is not a country of ISO 3166")
            return
        row.put("subdivision", footprint.subdivision)
        cells: dict[str, Cell] = {
            "name": facts[0],
            "countryregion2lettercode": place[:2],
            "countryregion3lettercode": facts[1],
            "countryregion3digitcode": facts[2],
        }
        # The key rests on the code alone, since ISO renames countries.
        key = row.values["countryregioncode"] = derived_id("CountryRegion", place[:2])
        self.rows["CountryRegion"] = [{"countryregionId": key} | cells]

    def _audit(self) -> None:
        row, audit = self._row, self._footprint.audit
        if audit is None:
            return
        if not audit.assured:
            said = any(getattr(audit, name) for name in AUDIT_COLUMNS)
            row.extra(
                "audit",
                audit,
                "CDM has no row for an audit that gave no assurance" if said else None,
            )
            return
        cells: dict[str, Cell | None] = {}
        for name, column_name in AUDIT_COLUMNS.items():
            column, value = _AUDIT[column_name], getattr(audit, name)
            if column.options:
                cells[column_name] = option_for(column, value)
                if value and cells[column_name] is None:
                    row.misfit("audit", audit, f'CDM has no {column_name} "{value}"')
            elif isinstance(value, str):
                cells[column_name] = row.text("audit", column, value)
                if cells[column_name] != (value or None):
                    row.extra("audit", audit, None)
            else:
                cells[column_name] = value
        label = audit.provider_name or "Audit"
        key = self._add("ProductFootprintAudit", cells, self._partner, label=label)
        row.values["productfootprintassurance"] = key

    def _rules(self) -> None:
        row, rules = self._row, self._footprint.rules or ()
        as_they_are = len(rules) == 1
        for rule in dict.fromkeys(
            (each.operator, each.names, each.other_operator_name) for each in rules
        ):
            operator, names, other_name = rule
            option = option_for(_RULESET["operator"], operator, OPERATORS)
            if option is None:
                row.misfit("rules", rules, f'CDM has no operator "{operator}"')
                continue
            cells = {
                "operator": option,
                "otheroperatorname": row.text("rules", _RULESET["otheroperatorname"], other_name),
                "rulenames": row.text("rules", _RULESET["rulenames"], format_list(names)),
            }
            as_they_are &= (cells["otheroperatorname"], cells["rulenames"]) == (
                other_name,
                ";".join(names),
            )
            label = f"{other_name or operator}: {', '.join(names)}"
            ruleset = self._add("ProductOrSectorSpecificRuleset", cells, self._partner, label=label)
            link = {"productfootprint": self._key, "productorsectorspecificrule": ruleset}
            self._add("ProductFootprintRuleMapping", link, label=label)
        if not as_they_are:
            row.extra("rules", rules, None)


def _registration_number(company_id: str) -> str | None:
    """The number from which reading would make this very URN."""
    number = unquote(company_id.removeprefix(COMPANY_CODE))
    usable = 0 < len(number) <= 100 and number.isprintable() and number == number.strip()
    return number if usable and urn(COMPANY_CODE, number) == company_id else None
