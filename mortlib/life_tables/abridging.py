"""From single years of age to the groups 0, 1-4, 5-9 and so on."""

import numpy as np
import pandas as pd


def abridge(complete: pd.DataFrame) -> pd.DataFrame:
    """Abridge a table that starts at age 0. The last age that ends in 0 or 5 opens the last group.

    l, T and e are those at each group's first age. d and L are sums over the group.
    """
    starts = [0, 1, *range(5, len(complete), 5)]
    table = complete.iloc[starts].copy()
    # A product of the p's, and not a ratio of l's, which may have fallen to 0.
    table["qx"] = 1 - np.multiply.reduceat(1 - complete["qx"].to_numpy(), starts)
    table[["dx", "Lx"]] = np.add.reduceat(complete[["dx", "Lx"]].to_numpy(), starts)
    return table
