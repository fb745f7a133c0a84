"""What corrections and runs that are still to come would take, by the run's own choice."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from django.db.models import QuerySet

from compliance.queries.deductions import (
    Serials,
    available_blocks,
    penalty_blocks,
    serials_to_deduct,
)
from hgats.ledger.models import Block
from hgats.program.calendar import transfer_deadline
from hgats.program.deductions import Figures, penalty_for
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, count
from transfers.queries.promises import Promise


class Due(NamedTuple):
    year: int
    figures: Figures
    """The emissions to cover, with whatever has been deducted and paid for them already."""
    is_correction: bool = False


class Taking(NamedTuple):
    due: Due
    compliance: list[SerialRange]
    excess: int
    penalty: list[SerialRange]
    penalty_owed: int

    @property
    def serials(self) -> list[SerialRange]:
        return self.compliance + self.penalty

    @property
    def penalty_to_pay(self) -> int:
        return count(self.penalty) + self.penalty_owed


def forecast(
    program: Program,
    dues: Mapping[str, Sequence[Due]],
    *,
    promises: Mapping[str, Sequence[Promise]] | None = None,
    identified: Mapping[int, Serials] | None = None,
) -> dict[str, list[Taking]]:
    """By account, each year after those before it. The queries are by year, not by account.

    A submitted transfer leaves before the runs for which it was in time, and before any
    correction. `identified` stands in for a year's requests on record.
    """
    by_year: dict[int, dict[str, Due]] = defaultdict(dict)
    for number, own in dues.items():
        for due in own:
            by_year[due.year][number] = due
    found: dict[str, list[Taking]] = defaultdict(list)
    for year, owing in sorted(by_year.items()):
        deadline = transfer_deadline(program, year)
        gone = {
            number: _leaving((promises or {}).get(number, ()), due, deadline)
            + [serials for earlier in found[number] for serials in earlier.serials]
            for number, due in owing.items()
        }
        takings = _take(program, year, owing, gone, (identified or {}).get(year))
        for number, taking in takings.items():
            found[number].append(taking)
    return found


def _leaving(promises: Sequence[Promise], due: Due, deadline: datetime) -> list[SerialRange]:
    return [
        serials
        for each in promises
        if each.submitted_at and (due.is_correction or each.submitted_at < deadline)
        for serials in each.serials
    ]


def _take(
    program: Program,
    year: int,
    owing: Mapping[str, Due],
    gone: dict[str, list[SerialRange]],
    identified: Serials | None,
) -> dict[str, Taking]:
    def chosen(blocks: QuerySet[Block], wanted: Mapping[str, int]) -> dict[str, list[SerialRange]]:
        quantities = {number: quantity for number, quantity in wanted.items() if quantity > 0}
        taken = serials_to_deduct(
            program,
            year=year,
            quantities=quantities,
            blocks=blocks.filter(account__in=quantities),
            besides=gone,
            identified=identified,
        )
        for number, serials in taken.items():
            gone[number] += serials
        return defaultdict(list, taken)

    lacking = {n: due.figures.emissions - due.figures.deducted for n, due in owing.items()}
    if not any(lacking.values()):
        return {number: Taking(due, [], 0, [], 0) for number, due in owing.items()}
    compliance = chosen(available_blocks(program, year), lacking)
    excess = {number: lacking[number] - count(compliance[number]) for number in owing}
    to_pay = {
        number: max(penalty_for(program, excess[number]) - due.figures.penalty_paid, 0)
        for number, due in owing.items()
    }
    penalty = chosen(penalty_blocks(program, year), to_pay)
    return {
        n: Taking(due, compliance[n], excess[n], penalty[n], to_pay[n] - count(penalty[n]))
        for n, due in owing.items()
    }
