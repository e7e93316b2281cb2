"""A footprint's totals and parts, as bars on one scale.

Only stated figures are drawn. Nothing is stacked or filled in, because the parts need not add up:
v2 does not say which of them each total holds, and both versions let some be left out.
"""

from dataclasses import dataclass
from decimal import Decimal

from mapping.footprint import FIELDS, Footprint, Group

_GROUPS = {
    group.value: [field.name for field in FIELDS if field.group is group]
    for group in (Group.TOTAL, Group.PART, Group.ASIDE)
}
_THINNEST = 0.4


@dataclass(frozen=True, slots=True)
class Bar:
    field: str
    per_unit: Decimal
    whole: Decimal
    left: float
    width: float
    """Both in per cent of the chart's width."""


@dataclass(frozen=True, slots=True)
class Chart:
    groups: dict[str, list[Bar]]
    axis: float
    """Where zero is."""
    zeros: list[str]
    """Parts that are stated as zero, which get no bar."""


def chart_of(footprint: Footprint) -> Chart:
    stated: dict[str, Decimal] = {
        name: figure
        for names in _GROUPS.values()
        for name in names
        if (figure := getattr(footprint, name)) is not None
    }
    ends = [0.0, *map(float, stated.values())]
    low, high = min(ends), max(ends)
    scale = 100 / ((high - low) or 1)
    axis = abs(low) * scale
    zeros = [name for name in stated if not stated[name] and name not in _GROUPS[Group.TOTAL.value]]

    def bar(name: str) -> Bar:
        figure = stated[name]
        width = max(abs(float(figure)) * scale, _THINNEST) if figure else 0
        left = max(axis - width, 0) if figure < 0 else axis
        figures = footprint.per_unit(figure), footprint.for_whole_product(figure)
        return Bar(name, *figures, round(left, 2), round(width, 2))

    groups = {
        title: [bar(name) for name in names if name in stated and name not in zeros]
        for title, names in _GROUPS.items()
    }
    return Chart({title: bars for title, bars in groups.items() if bars}, round(axis, 2), zeros)
