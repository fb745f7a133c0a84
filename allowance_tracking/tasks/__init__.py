"""The jobs and chores that belong to no one app."""
