import numpy as np
import pytest


@pytest.fixture(scope="session")
def paper_forces():
    """The four decrements of Waters and Wilkie's section 3."""

    def growth(x):
        return np.exp(-7.6 + 0.09 * (x - 20))

    return {
        ("a", "b"): 0.0003,
        ("a", "c"): lambda x: 0.1 * growth(x),
        ("a", "d"): lambda x: 0.2 * growth(x),
        ("a", "e"): lambda x: 0.0002 - 0.0001 * (x - 20) + 0.7 * growth(x),
    }
