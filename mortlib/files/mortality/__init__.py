"""Deaths and exposures, from the Human Mortality Database or from a user's own table."""
