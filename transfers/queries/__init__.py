"""Reads of transfers, and what would become of one."""

from transfers.queries.transfers import defect, period_awaited, transfers_of, unsettled_transfers

__all__ = ["defect", "period_awaited", "transfers_of", "unsettled_transfers"]
