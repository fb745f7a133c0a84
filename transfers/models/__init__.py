from transfers.models.transfers import Transfer

__all__ = ["Transfer"]
