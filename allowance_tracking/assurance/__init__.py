"""What is owed when a State emits more than its assurance level (§§97.806(c)(2), 97.825)."""
