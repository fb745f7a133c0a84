"""Measurements of speed against a baseline in the same run: docs/maintainers/performance.md."""
