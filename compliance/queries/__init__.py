"""Reads of reports and of a year's compliance."""
