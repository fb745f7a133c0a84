"""The JSON files of the EPA's ECMPS: monitoring plans, tests and quarterly emissions."""
