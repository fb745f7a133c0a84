"""Which serials the run would take from a source, at its projected emissions."""

from collections.abc import Sequence
from typing import NamedTuple

from compliance.queries.deductions import available_blocks, penalty_blocks
from compliance.queries.forecast import Due, forecast
from compliance.queries.positions import Position
from hgats.ledger.models import ControlPeriod
from hgats.program.deductions import Figures
from hgats.program.serials import SerialRange, subtract


class Preview(NamedTuple):
    emissions: int
    compliance: list[SerialRange]
    excess: int
    penalty: list[SerialRange]
    penalty_owed: int
    skipped: list[SerialRange]
    """Identified, but not there to be deducted."""


def preview(own: Sequence[Position], year: int, identified: Sequence[SerialRange]) -> Preview:
    """At today's holdings, after any correction that is due and any earlier open year."""
    program, number = own[0].program, own[0].account.number
    dues = [each.due for each in own[0].corrections]
    dues += [Due(each.year, Figures(each.standing.need)) for each in own if each.year <= year]
    takings = forecast(program, {number: dues}, identified={year: {number: identified}})
    *earlier, run = takings[number]
    usable = (available_blocks(program, year) | penalty_blocks(program, year)).filter(
        account=number
    )
    gone = [serials for each in earlier for serials in each.serials]
    skipped = subtract(identified, subtract((block.serials for block in usable), gone))
    emissions = run.due.figures.emissions
    return Preview(emissions, run.compliance, run.excess, run.penalty, run.penalty_owed, skipped)


def preview_between_runs(
    own: Sequence[Position], year: int, identified: Sequence[SerialRange]
) -> Preview | None:
    """None while a run is taking serials from the books that it would read."""
    is_running = ControlPeriod.objects.of(own[0].program).filter(year=own[0].year).exists()
    return None if is_running else preview(own, year, identified)
