"""Data quality ratings between v2's scale of 1 to 3 and v3's of 1 to 5."""

from decimal import Decimal

from mapping.decimals import EXACT, trimmed


def rescaled(rating: Decimal, scale: int, target: int) -> Decimal:
    """PACT gives no conversion. This one keeps the end points, and is exact in both directions."""
    if scale == target:
        return rating
    if target == 5:
        return trimmed(EXACT.subtract(EXACT.multiply(rating, 2), 1))
    return trimmed(EXACT.multiply(EXACT.add(rating, 1), Decimal("0.5")))
