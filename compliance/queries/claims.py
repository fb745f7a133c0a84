"""Which of an account's serials are spoken for, and so which are free."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from accounts.models import Account
from compliance.queries.deductions import available_blocks, open_outcomes
from compliance.queries.forecast import Due, Taking, forecast
from compliance.queries.positions import Position, positions, trading_year
from hgats.ledger.queries import (
    Page,
    ask_for_first_page,
    first_in_first_out,
    held_blocks,
    lowest_serials,
)
from hgats.program.deductions import Figures, choose_serials, last_taken
from hgats.program.identifiers import COMPLIANCE_ACCOUNT
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, count, merge, subtract
from hgats.registry.fields import stored_ranges
from hgats.registry.sql import Statement, Trip, one_trip
from transfers.queries.promises import ask_for_promises, serials_in

Positions = Mapping[str, Sequence[Position]]

_IDENTIFIED = Statement("""
    SELECT account_id, serials FROM compliance_identification request
    WHERE program_id = :program AND account_id IN :numbers
        AND NOT EXISTS (
            SELECT 1 FROM compliance_identification
            WHERE program_id = :program AND account_id = request.account_id
                AND control_period = request.control_period AND id > request.id
        )
        AND control_period NOT IN (
            SELECT year FROM ledger_controlperiod
            WHERE program_id = :program AND completed_at IS NOT NULL
        )
    ORDER BY control_period
""")
"""The latest request for each year that is not closed."""


@dataclass(frozen=True, kw_only=True)
class Claims:
    program: Program
    account: str
    promised: list[SerialRange]
    """Named by a transfer that is waiting or prepared, or reserved by a deal."""
    identified: list[SerialRange]
    """For the years that are not closed, in the order in which they would go."""
    takings: Sequence[Taking]
    """By the figures reported so far: corrections, and years that are past their deadline."""
    run: int | None
    """The last year that is past its deadline and not closed."""
    first_pages: Mapping[tuple[str, int], Page]
    """By account and vintage, the blocks that were read with the rest."""

    @property
    def deducted(self) -> list[SerialRange]:
        return [serials for each in self.takings for serials in each.serials]

    @property
    def barred(self) -> list[SerialRange]:
        """A transfer of any of these would be rejected, or would have another rejected."""
        return self.promised + [each for each in self.deducted if each.vintage <= (self.run or 0)]

    @property
    def spoken_for(self) -> list[SerialRange]:
        return self.promised + self.identified + self.deducted

    def choose(
        self, *, vintage: int, quantity: int, besides: Sequence[SerialRange] = ()
    ) -> list[SerialRange]:
        """The serials that a quantity takes, or all that it could if there are fewer."""
        never = [*self.barred, *besides]
        if self.run and vintage <= self.run:
            order = self._in_the_order_of(self.run, vintage)
            return merge(last_taken(subtract(order, never), quantity))
        owed = [serials for each in self.takings for serials in each.compliance]
        chosen: list[SerialRange] = []
        for kept in (self.identified + owed, owed, []):
            chosen += lowest_serials(
                self.program,
                self.account,
                vintage=vintage,
                quantity=quantity - count(chosen),
                besides=never + kept + chosen,
                first_page=self.first_pages.get((self.account, vintage)),
            )
        return merge(chosen)

    def _in_the_order_of(self, year: int, vintage: int) -> list[SerialRange]:
        """As the run would take them, and then those that came too late for it."""
        own = {"account": self.account, "vintage": vintage}
        available = available_blocks(self.program, year).filter(**own)
        usable = [each.serials for each in first_in_first_out(available)]
        held = [each.serials for each in held_blocks(self.program).filter(**own).order_by("first")]
        return choose_serials(
            available=usable + subtract(held, usable),
            identified=self.identified,
            quantity=count(held),
        )


def claims_on(program: Program, numbers: Collection[str], *, now: datetime) -> dict[str, Claims]:
    return claims_given(program, numbers, _positions(program, numbers, now), now)


def claims_given(
    program: Program, numbers: Collection[str], by_account: Positions, now: datetime
) -> dict[str, Claims]:
    """For a caller that has the plants' positions."""
    with one_trip() as trip:
        answer = _ask(trip, program, numbers, {}, now)
    return answer(by_account)


def ask_for_claims(
    trip: Trip, program: Program, wanted: Collection[tuple[str, int]], now: datetime
) -> Callable[[], dict[str, Claims]]:
    """What gives them after the trip, for choosing among these accounts' vintages.

    No deduction is due yet of a vintage whose deadline is to come, so none is worked out.
    """
    numbers, oldest = {number for number, _ in wanted}, min(vintage for _, vintage in wanted)
    pages = {key: ask_for_first_page(trip, program, *key) for key in wanted}
    answer = _ask(trip, program, numbers, pages, now)
    is_due = _plants(numbers) and oldest < trading_year(program, now)
    return lambda: answer(_positions(program, numbers, now) if is_due else {})


def _positions(program: Program, numbers: Collection[str], now: datetime) -> Positions:
    plants = _plants(numbers)
    return positions(program, Account.objects.filter(pk__in=plants), now) if plants else {}


def _ask(
    trip: Trip,
    program: Program,
    numbers: Collection[str],
    pages: Mapping[tuple[str, int], Page],
    now: datetime,
) -> Callable[[Positions], dict[str, Claims]]:
    read_promises = ask_for_promises(trip, program, numbers, now=now)
    plants = _plants(numbers)
    requests = trip.add(_IDENTIFIED, program=program.id, numbers=plants) if plants else []

    def answer(by_account: Positions) -> dict[str, Claims]:
        promises = read_promises()
        identified: dict[str, list[SerialRange]] = defaultdict(list)
        for number, serials in requests:
            identified[number] += stored_ranges(serials)
        dues = _dues(program, {each: by_account[each] for each in numbers if each in by_account})
        takings = forecast(program, dues, promises=promises)
        return {
            number: Claims(
                program=program,
                account=number,
                promised=serials_in(promises[number]),
                identified=identified[number],
                takings=takings[number],
                run=max((due.year for due in dues[number] if not due.is_correction), default=None),
                first_pages=pages,
            )
            for number in numbers
        }

    return answer


def _plants(numbers: Collection[str]) -> list[str]:
    return [number for number in numbers if COMPLIANCE_ACCOUNT.fullmatch(number)]


def _dues(program: Program, by_account: Positions) -> dict[str, list[Due]]:
    """A run that is under way has fixed its figures, and may have deducted for them."""
    running = open_outcomes(program).filter(account__in=by_account) if by_account else []
    fixed = {(each.account_id, each.control_period): each.figures for each in running}
    dues: dict[str, list[Due]] = defaultdict(list)
    for number, own in by_account.items():
        dues[number] += [each.due for each in own[0].corrections]
        dues[number] += [
            Due(each.year, fixed.get((number, each.year), Figures(each.emitted)))
            for each in own
            if each.is_past_deadline
        ]
    return dues
