"""How large a quarter's files may be."""

from hgats.tabular.files import LIMITS, Limits

HOURS = Limits(file_bytes=1_000_000_000, rows=5_000_000)
"""Once unzipped. A national quarter of mercury has 2 million rows."""
TRAPS = Limits(file_bytes=2 * 2**20)
BY_ROLE = {"hours": HOURS, "traps": TRAPS, "flows": LIMITS, "samples": TRAPS}
