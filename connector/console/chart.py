"""Figures as bars on one scale.

Of a footprint, only stated figures are drawn. Nothing is stacked or filled in, because the parts
need not add up: v2 does not say which of them each total holds, and both versions let some be left
out.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from mapping.footprint import FIELDS, Footprint, Group

_GROUPS = {
    group.value: [field.name for field in FIELDS if field.group is group]
    for group in (Group.TOTAL, Group.PART, Group.ASIDE)
}
_THINNEST = 0.4


@dataclass(frozen=True, slots=True)
class Span:
    """In per cent of the chart's width."""

    left: float
    width: float
    axis: float
    """Where zero is."""


@dataclass(frozen=True, slots=True)
class Bar:
    field: str
    per_unit: Decimal
    whole: Decimal
    span: Span


@dataclass(frozen=True, slots=True)
class Chart:
    groups: dict[str, list[Bar]]
    zeros: list[str]
    """Parts that are stated as zero, which get no bar."""


def spans(figures: Mapping[str, Decimal | Fraction]) -> dict[str, Span]:
    ends = [0.0, *map(float, figures.values())]
    low, high = min(ends), max(ends)
    scale = 100 / ((high - low) or 1)
    axis = abs(low) * scale

    def span(figure: float) -> Span:
        width = max(abs(figure) * scale, _THINNEST) if figure else 0
        left = max(axis - width, 0) if figure < 0 else axis
        return Span(round(left, 2), round(width, 2), round(axis, 2))

    return {name: span(float(figure)) for name, figure in figures.items()}


def chart_of(footprint: Footprint) -> Chart:
    stated: dict[str, Decimal] = {
        name: figure
        for names in _GROUPS.values()
        for name in names
        if (figure := getattr(footprint, name)) is not None
    }
    places = spans(stated)
    zeros = [name for name in stated if not stated[name] and name not in _GROUPS[Group.TOTAL.value]]

    def bar(name: str) -> Bar:
        figure = stated[name]
        figures = footprint.per_unit(figure), footprint.for_whole_product(figure)
        return Bar(name, *figures, places[name])

    groups = {
        title: [bar(name) for name in names if name in stated and name not in zeros]
        for title, names in _GROUPS.items()
    }
    return Chart({title: bars for title, bars in groups.items() if bars}, zeros)
