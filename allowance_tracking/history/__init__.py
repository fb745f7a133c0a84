"""Histories: the registry's events as JSON lines, to replay and to export."""
