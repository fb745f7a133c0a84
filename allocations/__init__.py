"""Budgets, set-asides and the recordation of allocations."""
