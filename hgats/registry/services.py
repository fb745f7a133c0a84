"""Writes to the registry's own row."""

from datetime import datetime

from django.utils import timezone

from hgats.errors import Refused
from hgats.program.parameters import FIRST
from hgats.registry import state
from hgats.registry.models import Registry


class NotASandbox(Refused):
    pass


def establish_registry(*, program_text: str, is_sandbox: bool = False) -> Registry:
    """Start a registry in an empty database. One that exists stays as it is."""
    registry, _ = Registry.objects.get_or_create(
        id=1, defaults={"program_text": program_text, "is_sandbox": is_sandbox}
    )
    state.forget()
    return registry


def mark_served(*, now: datetime) -> None:
    """The schedule acts only on dates from the first time of serving on."""
    Registry.objects.filter(first_served_at=None).update(first_served_at=now)
    state.forget()


def restart_schedule(*, now: datetime) -> None:
    Registry.objects.exclude(first_served_at=None).update(first_served_at=now)
    state.forget()


def set_start(*, at: datetime | None, from_year: int | None) -> None:
    """Of the first program, which is unused. The caller has the whole registry."""
    Registry.objects.update(started_at=at, from_year=from_year)
    state.forget()


def set_clock(*, to: datetime) -> None:
    """Set a sandbox's clock, which then runs on from there."""
    if not Registry.objects.filter(is_sandbox=True).update(clock_offset=to - timezone.now()):
        raise NotASandbox("Only a sandbox has a clock that can be moved.")
    state.forget()


def set_program(*, id: int, text: str, from_year: int | None) -> None:
    """Change the program of that `id`, or add the next one. The caller has the whole registry."""
    files = Registry.objects.get().files
    files[id - FIRST : id - FIRST + 1] = [(text, from_year)]
    (first, first_year), *later = files
    Registry.objects.update(program_text=first, from_year=first_year, later_programs=later)
    state.forget()
