"""A sandbox with a fleet, some years of history, and something left to do for each role."""
