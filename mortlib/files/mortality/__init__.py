"""Readers of deaths and exposures. `tables.read_mortality` shows the stages in order, and each has its module."""
