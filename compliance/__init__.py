"""Reported emissions, the year-end run, penalties and corrections."""
