"""Every write to allocations."""
