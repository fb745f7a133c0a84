"""The one clock. Views, commands and tasks read it; services take the time as an argument."""

from datetime import date, datetime

from django.utils import timezone

from hgats.errors import BadInput, Fault
from hgats.registry.state import current_registry, time_zone


def now() -> datetime:
    return timezone.now() + current_registry().clock_offset


def latest_instant() -> datetime | None:
    """The latest time at which anything can have happened. A sandbox may rehearse any year."""
    return None if current_registry().is_sandbox else now()


def local_date(instant: datetime) -> date:
    """The day on which an instant falls in the registry's time zone."""
    return instant.astimezone(time_zone()).date()


def is_before_the_start(day: date) -> bool:
    """Nobody is late for a day that had passed when the registry opened empty."""
    started_at = current_registry().started_at
    return started_at is not None and day < local_date(started_at)


def check_past(when: date, *, field: str, now: datetime) -> None:
    """Refuse a day after today, as a fault of the named field."""
    if when > local_date(now):
        raise BadInput([Fault("Enter today or an earlier day.", column=field)])
