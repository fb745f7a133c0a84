"""The pages of allocations."""
