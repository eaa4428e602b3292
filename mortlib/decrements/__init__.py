"""Probabilities of death, disability and other decrements, estimated from one record for each member."""

from mortlib.decrements.probabilities import decrement_probabilities

__all__ = ["decrement_probabilities"]
