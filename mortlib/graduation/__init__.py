"""Graduation by operational bootstrapping, and the classical methods that it is compared with."""

from mortlib.graduation.exact import graduate

__all__ = ["graduate"]
