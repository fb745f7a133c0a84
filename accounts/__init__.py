"""People, roles, sources, units, accounts, representatives, permits and signed submissions."""
