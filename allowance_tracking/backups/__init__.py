"""Carrying a whole registry in one archive, between databases and between releases."""
