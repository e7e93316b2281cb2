"""A page for each footprint. It shows only the footprint, and nothing of where it is kept."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from html import escape
from pathlib import Path

from mapping.changes import field_text
from mapping.decimals import trimmed
from mapping.footprint import FIELDS, Audit, Field, Footprint, Group, Kind
from mapping.formats import Format
from mapping.identifiers import bare_code
from mapping.output import Outgoing, Translated, Writer
from mapping.places import country_facts
from mapping.settings import MappingSettings

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Product carbon footprints</title>
"""
_FIGURES = (Group.TOTAL, Group.PART, Group.ASIDE, Group.CONTENT)
_ABOVE = ("product_name", "company_name", "declared_unit", "amount", "extensions", "audit")
_NOT_IN_KGCO2E = {Group.CONTENT: "kg of carbon, or m² of land"}


class DataSheetWriter(Writer):
    @staticmethod
    def draft(target: Format, settings: MappingSettings, plain: bool, item: Outgoing) -> Translated:
        return "\n".join(_page(item.footprint)).encode(errors="replace"), []

    def save(self, pieces: Iterable[bytes]) -> None:
        style = Path(__file__).with_name("page.css").read_text("utf-8")
        with self.output.open() as stream:
            stream.write(f"{_HEAD}<style>\n{style}</style>\n".encode())
            stream.writelines(pieces)
            stream.write(b"</html>\n")


def _page(it: Footprint) -> Iterator[str]:
    one, whole = f"1 {it.declared_unit}", f"{_number(it.amount)} {it.declared_unit}"
    yield "<article><p>Product carbon footprint, from cradle to gate</p>"
    yield f"<h1>{escape(it.product_name)}</h1>"
    yield f"<p>{escape(it.company_name)}</p>"
    if it.status != "Active":
        yield '<p class="deprecated">This footprint is deprecated, and should not be used.</p>'
    yield '<div class="headline">'
    figure = it.pcf_excluding_biogenic
    for amount, value in {one: it.per_unit(figure), whole: it.for_whole_product(figure)}.items():
        yield f"<div><strong>{_number(value)} kg CO₂e</strong>for {escape(amount)}</div>"
    excluded = "the uptake of biogenic CO₂" if it.follows == 3 else "biogenic CO₂"
    yield f"</div><p>This total leaves out {excluded}.</p>"
    yield '<div class="columns">'
    width = 2 if it.amount == 1 else 3
    for group in _FIGURES:
        rows = [
            (field.label, _number(it.per_unit(value)), _number(it.for_whole_product(value)))
            for field in FIELDS
            if field.group is group and (value := getattr(it, field.name)) is not None
        ]
        heading = (f"In {_NOT_IN_KGCO2E.get(group, 'kg CO₂e')}", f"For {one}", f"For {whole}")
        yield from _table(group.value, [row[:width] for row in (heading, *rows) if rows])
    yield from _table(Group.SUBJECT.value, [("Footprint id", it.id), *_facts(it, Group.SUBJECT)])
    yield from _table(Group.SCOPE.value, _scope(it))
    yield from _table(Group.METHOD.value, _facts(it, Group.METHOD))
    verification = ("Verification", _verification(it.audit))
    yield from _table(Group.QUALITY.value, [*_facts(it, Group.QUALITY), verification])
    yield "</div></article>\n"


def _table(title: str, rows: Iterable[tuple[str, ...]]) -> Iterator[str]:
    if lines := [
        f"<tr><th>{escape(label)}</th>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>"
        for label, *cells in rows
    ]:
        yield from (f"<section><h2>{title}</h2><table>", *lines, "</table></section>")


def _facts(it: Footprint, group: Group) -> list[tuple[str, str]]:
    fields = (field for field in FIELDS if field.group is group and field.name not in _ABOVE)
    return [(field.label, text) for field in fields if (text := _text(it, field))]


def _text(it: Footprint, field: Field) -> str | None:
    value = getattr(it, field.name)
    if not (text := field_text(it, field)):
        return None
    if field.name == "product_ids":
        return ", ".join(sorted(map(bare_code, value)))
    if field.name == "rules":
        return "; ".join(name for rule in value for name in rule.names)
    if field.name == "factor_sources":
        return "; ".join(f"{source.name} {source.version}" for source in value)
    if field.kind is Kind.BOOLEAN:
        return "Yes" if value else "No"
    after = {
        Kind.PERCENT: "%",
        Kind.RATING: " (1 is best)",
        Kind.FIGURE: f" kg for 1 {it.declared_unit}",
    }
    return text + after.get(field.kind, "")


def _scope(it: Footprint) -> list[tuple[str, str]]:
    country = country_facts(it.country) if it.country else None
    return [
        ("Reference period", "{} to {}".format(*it.reference_days)),
        ("Valid", "{} to {}".format(*it.valid_days)),
        ("Place", country[0] if country else it.geography or "Global"),
    ]


def _verification(audit: Audit | None) -> str:
    if not audit or not audit.assured:
        return "Not verified" if audit else "Not stated"
    day = str(audit.completed_at.date()) if audit.completed_at else None
    details = (audit.provider_name, audit.coverage, audit.level, audit.standard_name, day)
    return ", ".join(filter(None, details)) or "Verified"


def _number(number: Decimal) -> str:
    return f"{trimmed(number):,f}"
