"""Every write to reports and to a year's compliance."""
