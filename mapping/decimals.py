"""Exact arithmetic. Python's default context rounds silently at 28 digits, so it is not used."""

from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

MAX_DIGITS = 100
"""The most digits that a number read from outside may have."""
MAX_EXPONENT = 100
"""The furthest from the decimal point that a number read from outside may start."""

EXACT = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN, rounding=ROUND_HALF_EVEN)
"""For adding, subtracting, multiplying and negating. Divide with `divide`."""
_SHORT = Context(prec=38, Emax=MAX_EMAX, Emin=MIN_EMIN)


def within_limits(number: Decimal) -> bool:
    return (
        number.is_finite()
        and abs(number.adjusted()) <= MAX_EXPONENT
        and len(number.as_tuple().digits) <= MAX_DIGITS
    )


def plain(number: Decimal) -> str:
    """The number's digits with no exponent, and no sign on zero."""
    return format(number if number else number.copy_abs(), "f")


def trimmed(number: Decimal) -> Decimal:
    """The same value without trailing zeros after the point."""
    reduced = number.normalize(EXACT)
    return Decimal(plain(reduced))


def multiply(left: Decimal, right: Decimal) -> Decimal:
    return left if right == 1 else trimmed(EXACT.multiply(left, right))


def divide(
    dividend: Decimal, divisor: Decimal, *, places: int | None = None, digits: int = 15
) -> tuple[Decimal, bool]:
    """The quotient, and whether it is exact.

    One that does not end is rounded half-even to `places` decimal places if given, and otherwise
    to `digits` significant digits.
    """
    if divisor == 1:
        return dividend, True
    if EXACT.multiply(short := _SHORT.divide(dividend, divisor), divisor) == dividend:
        return trimmed(short), True
    quotient = Fraction(dividend) / Fraction(divisor)
    # A fraction ends if its denominator divides a power of ten; its bit length is power enough.
    power = quotient.denominator.bit_length()
    scaled, remainder = divmod(quotient.numerator * 10**power, quotient.denominator)
    if not remainder:
        return trimmed(Decimal(scaled).scaleb(-power, EXACT)), True
    if places is not None:
        return trimmed(Decimal(round(quotient * 10**places)).scaleb(-places, EXACT)), False
    return trimmed(Context(prec=digits, rounding=ROUND_HALF_EVEN).divide(dividend, divisor)), False
