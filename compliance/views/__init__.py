"""The pages of reports, positions and the year's end."""
