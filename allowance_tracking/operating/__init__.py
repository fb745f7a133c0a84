"""What an operator relies on: logs, metrics, outages, shared settings and the nightly check."""
