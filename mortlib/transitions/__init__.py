"""Multiple state models: from forces of transition to the probability of each state."""

from mortlib.transitions.probabilities import state_probabilities

__all__ = ["state_probabilities"]
