"""Reads of people, sources and accounts."""
