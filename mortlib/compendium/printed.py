"""Numbers as a paper prints them. Their digits are the tolerance."""

import re
from decimal import Decimal, InvalidOperation

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")


def as_number(printed: str) -> Decimal | None:
    """The printed number, with its last place kept. A comma is a decimal comma. None for words."""
    return Decimal(printed.replace(",", ".")) if _NUMBER.fullmatch(printed) else None


def exact(value: object) -> Decimal | None:
    """A computed number of any type, without rounding. None for words, NaN and infinity."""
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        return None
    return number if number.is_finite() else None


def _last_place(number: Decimal) -> int:
    return int(number.as_tuple().exponent)


def agrees(printed: str, value: object) -> bool:
    """Whether `value` rounds to the printed digits, or for words, is the same text."""
    target, number = as_number(printed), exact(value)
    if target is None or number is None:
        return printed == str(value)
    return abs(number - target) <= Decimal(5).scaleb(_last_place(target) - 1)


def like(printed: str, value: object) -> str:
    """`value` written with the printed number's last place and exponent."""
    target, number = as_number(printed), exact(value)
    if number is None:
        return str(value)
    if target is None:
        return f"{number:.{max(3, sum(map(str.isdigit, printed)) + 1)}g}"  # words, or a number partly illegible
    _, e, exponent = printed.lower().partition("e")
    power = int(exponent or 0)
    digits = f"{number.scaleb(-power):z.{power - _last_place(target)}f}"
    figures = len(target.as_tuple().digits)
    if e and number and len(Decimal(digits).as_tuple().digits) < figures:  # 1.1e-6 beside 1.1e-5 is not 0.1e-5
        return f"{number:.{figures - 1}e}"
    return digits + e + exponent


def within(bound: str, printed: str, value: object) -> bool:
    """Whether `value` keeps to an exception's bound.

    A bound is a distance from the printed value (`0.002`, `5%`), a range for the computed one (`3..22`), or the
    texts that it may be (`=qb|qe`).
    """
    if bound.startswith("="):
        return str(value) in bound[1:].split("|")
    number, target = exact(value), as_number(printed)
    if number is None:
        return False
    if ".." in bound:
        low, high = bound.split("..")
        return Decimal(low) <= number <= Decimal(high)
    if target is None:
        return False
    distance = abs(target) * Decimal(bound[:-1]) / 100 if bound.endswith("%") else Decimal(bound)
    return abs(number - target) <= distance
