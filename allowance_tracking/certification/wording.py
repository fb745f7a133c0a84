"""Phrases that pages, documents and mail share."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from allowance_tracking.certification.systems import TESTS
from hgats.monitoring.clock import start_of
from hgats.monitoring.plan.pollutants import MEASURED
from hgats.pages.formats import day
from hgats.program.parameters import Program
from hgats.program.steps import Step
from hgats.wording import listed


def day_of(clock: int) -> date:
    return start_of(clock).date()


def hour_text(clock: int) -> str:
    """A plant's hours are in its standard time, so no zone is named."""
    return f"{day(day_of(clock))}, hour {start_of(clock).hour}"


def tests_text(kinds: Iterable[str]) -> str:
    return listed(TESTS[kind] for kind in kinds)


def kind_of_unit(program: Program) -> str:
    return "a Hg Budget unit" if program.is_mercury else f"a unit of the {program.name}"


def stacks_section(program: Program) -> str:
    return MEASURED[program.allowance.pollutant].stacks


def for_stacks_of(program: Program, steps: Iterable[Step]) -> list[Step]:
    """The engine cites mercury's sections on stacks, and each gas has its own."""
    if program.is_mercury:
        return list(steps)
    own = stacks_section(program)
    return [replace(s, section=own) if s.section.startswith("75.8") else s for s in steps]


def days_text(first: date, last: date) -> str:
    return day(first) if first == last else f"{day(first)} to {day(last)}"
