"""Reads of States' results, and of what groups owe."""
