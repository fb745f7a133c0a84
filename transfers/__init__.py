"""Submitting and recording transfers."""
