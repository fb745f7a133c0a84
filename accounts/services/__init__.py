"""Every write to people, sources and accounts."""
