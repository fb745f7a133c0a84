"""A common stack's mass must not go to a unit whose emissions count for nothing (§75.82)."""

from collections.abc import Iterator

from allowance_tracking.certification.wording import kind_of_unit, stacks_section
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.summary import ProgramTotals
from compliance.queries.obligations import obliged_units
from hgats.pages.formats import emitted
from hgats.program.obligations import Counting
from hgats.registry.naming import tag_of
from hgats.wording import counted


def uncounted_shares(result: Result) -> Iterator[str]:
    """By the units as they stand today, which can change with no change of plan or hours."""
    for totals in result.summary.programs:
        yield from _of_program(result, totals)


def _of_program(result: Result, totals: ProgramTotals) -> Iterator[str]:
    sharing = [each for each in totals.units if each.shares_with and each.quantity]
    if not sharing:
        return
    program, units = totals.program, result.source.units.all()
    obligations = {u.key.unit_id: u.obligation for u in obliged_units(program, units)}
    counting = {name: each.owed(*result.period).counting for name, each in obligations.items()}
    for unit in sharing:
        if all(counting.get(other, Counting.NONE) is Counting.NONE for other in unit.shares_with):
            continue
        if unit.id not in obligations or not obligations[unit.id].spells:
            yield (
                f"Unit {unit.id} is not {kind_of_unit(program)}, but takes "
                f"{emitted(unit.quantity, program)} of a common stack. Revise the plan to give it "
                f"affected = false (§{stacks_section(program)}(b))."
            )
        elif unit.presumed_hours and counting[unit.id] is not Counting.ALL:
            yield (
                f"Unit {unit.id} takes a part of a common stack in "
                f"{counted(unit.presumed_hours, 'hour')} with no operating row, and not all its "
                f"{tag_of(program)}{program.units} of {result.period} count. Give the stack's "
                "units their own rows, and upload the file again."
            )
