"""How large a quarter's files may be."""

from hgats.tabular.files import LIMITS, Limits

HOURS = Limits(file_bytes=40 * 2**20, rows=500_000)
TRAPS = Limits(file_bytes=2 * 2**20)
BY_ROLE = {"hours": HOURS, "traps": TRAPS, "flows": LIMITS, "samples": TRAPS}
