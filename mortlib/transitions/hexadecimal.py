"""Floating-point numbers of 14 hexadecimal digits, with the rest chopped off and not rounded."""

from decimal import Decimal
from fractions import Fraction

_DIGITS = 14
_ZERO_EXPONENT = -1000  # below that of any other number, so that adding zero changes nothing


class Hexadecimal:
    """The number `digits` × 16 ** `exponent`. A sum keeps one guard digit of its smaller term.

    >>> third = Hexadecimal(1) / Hexadecimal(3)
    >>> hex((third * Hexadecimal(3)).digits)
    '0xffffffffffffff'
    """

    __slots__ = ("digits", "exponent")

    def __init__(self, digits: int, exponent: int = 0) -> None:
        excess = (digits.bit_length() + 3) // 4 - _DIGITS
        self.digits = _chop(digits, excess) if excess > 0 else digits << -4 * excess
        self.exponent = exponent + excess if digits else _ZERO_EXPONENT

    @classmethod
    def from_decimal(cls, value: Decimal) -> "Hexadecimal":
        top, bottom = value.as_integer_ratio()
        return _quotient(top, bottom, 0, bottom.bit_length() // 4 + _DIGITS + 1)

    def to_decimal(self) -> Decimal:
        value = self.digits * Fraction(16) ** self.exponent
        return Decimal(value.numerator) / value.denominator

    def __add__(self, other: "Hexadecimal") -> "Hexadecimal":
        large, small = (self, other) if self.exponent >= other.exponent else (other, self)
        aligned = _chop(small.digits << 4, large.exponent - small.exponent)
        return Hexadecimal((large.digits << 4) + aligned, large.exponent - 1)

    def __sub__(self, other: "Hexadecimal") -> "Hexadecimal":
        return self + Hexadecimal(-other.digits, other.exponent)

    def __mul__(self, other: "Hexadecimal") -> "Hexadecimal":
        return Hexadecimal(self.digits * other.digits, self.exponent + other.exponent)

    def __truediv__(self, other: "Hexadecimal") -> "Hexadecimal":
        return _quotient(self.digits, other.digits, self.exponent - other.exponent, _DIGITS)


def _chop(digits: int, places: int) -> int:
    """Drop the last `places` hexadecimal digits, whatever the sign."""
    return digits >> 4 * places if digits >= 0 else -(-digits >> 4 * places)


def _quotient(top: int, bottom: int, exponent: int, places: int) -> Hexadecimal:
    size = (abs(top) << 4 * places) // abs(bottom)
    return Hexadecimal(size if (top < 0) == (bottom < 0) else -size, exponent - places)
