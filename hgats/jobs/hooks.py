from datetime import datetime

from hgats.registry.hooks import Hook


@Hook
def write_letters() -> None:
    """Queue some of the letters that are owed, each together with the end of that debt."""


@Hook
def letters_owed() -> tuple[int, datetime | None]:
    """How many are owed and not yet queued, and since when."""
    return 0, None
