"""The one write: publishing a month's prices."""
