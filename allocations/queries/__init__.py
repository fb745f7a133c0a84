"""Every read of allocations that is worth a name."""
