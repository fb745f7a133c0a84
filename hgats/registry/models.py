from datetime import timedelta
from functools import cached_property, lru_cache

from django.db import models

from hgats.program.files import parse_program
from hgats.program.parameters import FIRST, Program
from hgats.registry.rows import Journalled


class Registry(Journalled):
    """The one row that says which programs this registry runs, and how."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    program_text = models.TextField(help_text="The file of its first program.")
    from_year = models.SmallIntegerField(null=True, help_text="If that began here late.")
    later_programs = models.JSONField(default=list, help_text="Each as its file and first year.")
    is_sandbox = models.BooleanField(default=False)
    clock_offset = models.DurationField(default=timedelta)
    first_served_at = models.DateTimeField(null=True)
    started_at = models.DateTimeField(
        null=True, help_text="If it opened with nothing in its first program."
    )

    not_journalled = ("clock_offset", "first_served_at")

    class Meta:
        constraints = [
            models.CheckConstraint(name="one_registry", condition=models.Q(id=1)),
            models.CheckConstraint(
                name="only_a_sandbox_has_a_clock",
                condition=models.Q(is_sandbox=True) | models.Q(clock_offset=timedelta()),
            ),
        ]

    @property
    def files(self) -> list[tuple[str, int | None]]:
        """Each program's text and first year. A program's `id` is its place here, from 1."""
        return [(self.program_text, self.from_year), *map(tuple, self.later_programs)]

    @cached_property
    def programs(self) -> tuple[Program, ...]:
        return _as_run(tuple(self.files))


@lru_cache(maxsize=8)
def _as_run(files: tuple[tuple[str, int | None], ...]) -> tuple[Program, ...]:
    first = parse_program(files[0][0])
    return tuple(
        parse_program(text).as_run(id=place, from_year=from_year, first=first)
        for place, (text, from_year) in enumerate(files, FIRST)
    )
