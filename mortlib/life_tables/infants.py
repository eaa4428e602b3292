"""How long those who die young have lived."""

import math
from numbers import Real

from mortlib import options
from mortlib.errors import DataError

# Each rule is made of straight lines in the death rate at age 0, given as (from this rate up, intercept, slope).
AGE_0 = {
    "coale-demeny": {"male": [(0, 0.045, 2.684), (0.107, 0.33, 0)], "female": [(0, 0.053, 2.8), (0.107, 0.35, 0)]},
    "andreev-kingkade": {
        "male": [(0, 0.14929, -1.99545), (0.023, 0.02832, 3.26021), (0.08307, 0.29915, 0)],
        "female": [(0, 0.14903, -2.05527), (0.01724, 0.04667, 3.88089), (0.06891, 0.31411, 0)],
    },
}
# Coale and Demeny's, for the group 1-4.
AGES_1_TO_4 = {"male": [(0, 1.651, -2.816), (0.107, 1.352, 0)], "female": [(0, 1.522, -1.518), (0.107, 1.361, 0)]}


def infant_a0(m0: float, sex: str, rule: dict[str, list] = AGE_0["coale-demeny"]) -> float:
    """The part of a year lived by an infant who dies, from the death rate at age 0. By default, Coale and Demeny's.

    >>> round(infant_a0(0.01, "male"), 5), infant_a0(0.2, "female")
    (0.07184, 0.35)
    """
    if not isinstance(m0, Real) or not 0 <= m0 < math.inf:
        raise DataError(f"The death rate at age 0 is {m0}. It must be a finite number, and not negative.")
    _, intercept, slope = max(line for line in rule[options.one_of("sex", sex, *rule)] if line[0] <= m0)
    return float(intercept + slope * m0)
