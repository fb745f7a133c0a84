"""How long the loosening of an account's safeguards waits."""

import os

from tabular.faults import BadInput


def _days(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) <= 2 and 1 <= int(text) <= 90):
        raise BadInput("HGATS_SAFEGUARD_DAYS must be a whole number of days, from 1 to 90.")
    return int(text)


HGATS_SAFEGUARD_DAYS = _days(os.environ.get("HGATS_SAFEGUARD_DAYS") or "7")
