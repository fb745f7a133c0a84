"""Lists that page, sort, search, filter and download, declared once."""

from hgats.pages.listing.columns import Column, DayFilter, Filter
from hgats.pages.listing.tables import Download, Listing, Table

__all__ = ["Column", "DayFilter", "Download", "Filter", "Listing", "Table"]
