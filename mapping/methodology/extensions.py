"""Extensions are carried as they are, even where the figures beside them change their basis."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from mapping.decimals import plain
from mapping.footprint import Footprint
from mapping.methodology import ileap
from mapping.values.scalars import shown_json

_QUANTITY = re.compile(r"\s*[+-]?[.,]?\d[\d.,]*(?:[eE][+-]?\d+)?\s*(?:[^\W\d_].*)?")
"""A number, with or without a unit after it."""


def unscaled_warnings(footprint: Footprint, basis: Decimal) -> Iterator[str]:
    """One for each extension with a number, if the figures are written for `basis` units.

    iLEAP's numbers name their own basis, so they stay true.
    """
    if basis == footprint.basis:
        return
    for extension in footprint.extensions or ():
        if not ileap.kind_of(extension) and (found := next(_numbers(extension.get("data")), None)):
            yield (
                f"the extension {shown_json(extension.get('dataSchema'))} is not rescaled, though "
                "the "
                f"footprint's figures go from {plain(footprint.basis)} to {plain(basis)} "
                f"{footprint.declared_unit}. Check whether its numbers, such as {found}, depend "
                "on the amount."
            )


def _numbers(value: Any, name: str = "data") -> Iterator[str]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _numbers(item, key)
    elif isinstance(value, list):
        for item in value:
            yield from _numbers(item, name)
    elif type(value) in (int, Decimal) or (type(value) is str and _QUANTITY.fullmatch(value[:80])):
        yield f"{name[:80]} = {shown_json(value)}"
