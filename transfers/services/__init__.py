"""Every write to transfers."""
