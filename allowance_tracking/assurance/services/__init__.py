"""Every write to a year's assurance."""
