"""Lists that page, sort, search, filter and download, declared once."""

from pages.listing.columns import Column, Filter
from pages.listing.tables import Download, Listing, Table

__all__ = ["Column", "Download", "Filter", "Listing", "Table"]
