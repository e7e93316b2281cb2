"""Each version's properties: `FIELDS` joined to the models and to a reader for each value."""

from pydantic import BaseModel

from mapping.footprint import FIELDS, Version
from mapping.pact import v2, v3
from mapping.values import scalars
from mapping.values.fields import reader_of
from mapping.values.objects import Shape
from mapping.values.scalars import Reader
from mapping.vocabulary import (
    STANDARD_LABELS,
)

MODELS: dict[Version, dict[str, type[BaseModel]]] = {
    2: {"": v2.ProductFootprint, "pcf": v2.CarbonFootprint, "pcf.dqi": v2.DataQualityIndicators},
    3: {"": v3.ProductFootprint, "pcf": v3.CarbonFootprint, "pcf.dqi": v3.DataQualityIndicators},
}
"""The objects whose properties are fields of the neutral model, by path."""


_OLDER_V2: dict[str, tuple[str, Reader | None]] = {
    "characterizationFactors": ("earliest_report", None),
    "crossSectoralStandardsUsed": (
        "standard_labels",
        scalars.several(scalars.choice(tuple(STANDARD_LABELS.values()), STANDARD_LABELS)),
    ),
}
"""v2 says these two things twice. The reader joins each to its newer property."""


def _shapes(version: Version) -> dict[str, Shape]:
    readers: dict[str, dict[str, tuple[str, Reader | None]]] = {at: {} for at in MODELS[version]}
    for field in FIELDS:
        if path := field.path(version):
            parent, _, name = path.rpartition(".")
            readers[parent][name] = (field.name, reader_of(field, version))
    readers[""]["pcf"] = ("pcf", scalars.json_object)
    readers["pcf"]["dqi"] = ("dqi", scalars.json_object)
    if version == 2:
        readers["pcf"] |= _OLDER_V2
    return {at: Shape(model, readers[at]) for at, model in MODELS[version].items()}


SHAPES: dict[Version, dict[str, Shape]] = {2: _shapes(2), 3: _shapes(3)}
