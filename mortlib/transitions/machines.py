"""Waters and Wilkie's two examples, worked in the arithmetic of a chosen machine.

The arithmetic is done in software to fixed rules. So, unlike double precision, it gives the same digits on every
computer. Many digits show the schemes free of rounding; few digits show what rounding does to them.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any

import pandas as pd

from mortlib.transitions.hexadecimal import Hexadecimal

AGES = pd.RangeIndex(20, 111, name="age")
_A0, _A1, _B0, _B1 = map(Decimal, ("0.0005", "-0.0001", "-7.6", "0.09"))  # formula (11)
_SPLIT = tuple(map(Decimal, ("0.0003", "0.1", "0.2", "0.0002", "0.7")))  # the further constants of section 3
_LONG = Context(prec=28)


@dataclass(frozen=True)
class Machine:
    """A kind of arithmetic. Its tables hold `Decimal` numbers, and its steps are 1, 1/2, 1/4 and so on.

    >>> Machine.decimal(5).life_table("A", Fraction(1))[21]
    Decimal('0.99900')
    """

    context: Context
    read: Callable[[Decimal], Any]
    write: Callable[[Any], Decimal]

    @classmethod
    def decimal(cls, digits: int) -> "Machine":
        """One that rounds each result to so many decimal digits, up to 28."""
        context = Context(prec=digits)
        return cls(context, context.plus, Decimal)

    @classmethod
    def hexadecimal(cls) -> "Machine":
        """One that chops each result to 14 hexadecimal digits."""
        return cls(_LONG, Hexadecimal.from_decimal, Hexadecimal.to_decimal)

    def life_table(self, scheme: str, step: Fraction) -> pd.Series:
        """The probability of survival from age 20, by formula (10A), (10B) or (10C)."""
        with localcontext(self.context):
            one, half, a0, a1 = map(self.read, (Decimal(1), _half(step), _A0, _A1))
            terms = [half * (a0 + a1 * t + growth) for t, growth in self._mesh(step, middles=scheme == "B")]
            if scheme == "C":
                two = one + one
                terms = [(before + after) / two for before, after in pairwise(terms)]
            pairs: Iterable[tuple[Any, Any]] = pairwise(terms) if scheme == "A" else zip(terms, terms, strict=True)
            alive = [one]
            for before, after in pairs:
                alive.append(alive[-1] * ((one - before) / (one + after)))
            return pd.Series(map(self.write, alive[:: step.denominator]), AGES)

    def decrement_table(self, step: Fraction) -> pd.DataFrame:
        """The probabilities of the active state a and of the decrements b to e, by formulas (23) and (25)."""
        with localcontext(self.context):
            zero, one, half, a1 = map(self.read, (Decimal(0), Decimal(1), _half(step), _A1))
            b, c, d, e0, e = map(self.read, _SPLIT)
            forces = [(b, c * growth, d * growth, e0 + a1 * t + e * growth) for t, growth in self._mesh(step)]
            terms = [half * (mu[0] + mu[1] + mu[2] + mu[3]) for mu in forces]
            active, left, flows = one, [zero] * 4, list(forces[0])
            rows = [[active, *left]]
            for (before, after), mu in zip(pairwise(terms), forces[1:], strict=True):
                active = active * ((one - before) / (one + after))
                earlier, flows = flows, [force * active for force in mu]
                left = [p + half * (old + new) for p, old, new in zip(left, earlier, flows, strict=True)]
                rows.append([active, *left])
            return pd.DataFrame(rows[:: step.denominator], AGES, list("abcde")).map(self.write)

    def _mesh(self, step: Fraction, *, middles: bool = False) -> list[tuple[Any, Any]]:
        """t and exp(b0 + b1 t) at the ends or at the middles of the steps."""
        halves = 2 * step.denominator
        times = [place / halves for place in range(middles, halves * (len(AGES) - 1) + 1, 2)]
        return [(self.read(Decimal(t)), self.read(_growth(t))) for t in times]


def exact_survival() -> pd.Series:
    """The probability of survival from age 20, by formulas (12) and (13), to 28 digits."""
    with localcontext(_LONG):
        integrals = [_A0 * t + _A1 * t * t / 2 + (_growth(t) - _growth(0)) / _B1 for t in range(len(AGES))]
        return pd.Series([(-integral).exp() for integral in integrals], AGES)


def _half(step: Fraction) -> Decimal:
    return _LONG.divide(1, 2 * step.denominator)


@cache  # The meshes share their points, and the exponential is the slow part.
def _growth(t: float) -> Decimal:
    return _LONG.exp(_LONG.fma(_B1, Decimal(t), _B0))
