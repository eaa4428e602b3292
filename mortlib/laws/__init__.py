"""Laws of old-age mortality, and their fit by iteratively reweighted least squares."""

from mortlib.laws.fitting import WEIGHTS, LawFit, fit_law
from mortlib.laws.formulas import LAWS

__all__ = ["LAWS", "WEIGHTS", "LawFit", "fit_law"]
