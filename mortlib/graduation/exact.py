"""Bailey's graduation, with no mesh and no random numbers."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mortlib.errors import warn
from mortlib.graduation.enumeration import MOST_DRAWS, enumerate_all
from mortlib.graduation.experience import TRANSFORMS, Triplets, checked, named, triplets
from mortlib.graduation.inversion import TOLERANCE, USABLE, invert


def graduate(ages: ArrayLike, deaths: ArrayLike, exposed: ArrayLike, *, transform: str = "log") -> pd.DataFrame:
    """Graduate mortality rates by Bailey's operational bootstrapping, computed exactly.

    Resample the ages with replacement. Let R be a resample's mean age and S its mean log rate, both weighted by
    exposure. The graduated log rate at age x is the mean of S over all resamples with x − ½ ≤ R ≤ x + ½.

    An age with no deaths has no log rate. No epsilon is added: it is pooled with the next age (at the top, the one
    before), at their weighted mean age. An age with no exposure is never drawn. Both still get a value if R can reach
    them; an age that R cannot reach has probability 0 and NaN for the rest. Each of these cases gives a `DataWarning`.
    So does any age at which more than 0.5% of the probability, or of the variance of S, may have been misplaced.

    Args:
        ages: Whole years, in any order. Gaps are allowed.
        deaths: Deaths at each age.
        exposed: Lives exposed at the start of each year of age, so that deaths / exposed is a probability.
        transform: The scale on which rates are averaged: "log" (Bailey's; the base makes no difference), "logit",
            or "none", which needs no pooling.

    Returns:
        By rising age: `graduated`, the rate; `std_error`, Bailey's standard error, which is the standard deviation
        of S there, carried to the scale of the rate; and `probability`, the chance that R lies there.

    >>> import mortlib as ml
    >>> result = ml.graduate([70, 71, 72], deaths=[20, 27, 24], exposed=[1000, 900, 700])
    >>> result["graduated"].round(4).to_dict()
    {70: 0.022, 71: 0.0268, 72: 0.033}
    """
    experience = checked(ages, deaths, exposed)
    law = conditional_law(triplets(experience, transform), experience.index)
    _, back, slope = TRANSFORMS[transform]
    graduated = back(law["mean"].to_numpy())
    std_error = slope(graduated) * np.sqrt(law["variance"])
    return pd.DataFrame({"graduated": graduated, "std_error": std_error, "probability": law["probability"]})


def conditional_law(draws: Triplets, ages: pd.Index) -> pd.DataFrame:
    """By age: the `probability` that R lies there, and the `mean` and `variance` of S when it does."""
    method = enumerate_all if len(draws.w) <= MOST_DRAWS else invert
    law = pd.DataFrame(method(draws, ages.to_numpy()), ages, ["probability", "mean", "variance", "doubt"])
    doubt = law.pop("doubt")
    law["mean"] = law["mean"].clip(draws.values.min(), draws.values.max())  # S is an average; rounding may overstep
    if len(unreached := ages[law["mean"].isna() & (doubt == 0)]):
        warn(f"No resample has a mean age near {named(unreached)}: the graduated rate there is NaN.")
    if len(rough := ages[(doubt > TOLERANCE) & (doubt <= USABLE)]):
        worst = doubt[rough].max()
        warn(
            f"The result is approximate at {named(rough)}. Resamples that lie almost on the edge of an age, as with "
            f"nearly equal exposures, count half on each side. Up to {worst:.1%} of the probability or variance is in "
            f"doubt, which can move a rate by about {worst / (1 - worst):.2f} of its std_error."
        )
    if len(lost := ages[doubt > USABLE]):
        law.loc[lost] = np.nan
        warn(f"The result could not be resolved at {named(lost)} and is NaN there. Do a few exposures dwarf the rest?")
    return law
