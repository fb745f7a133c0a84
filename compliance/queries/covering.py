"""Which of a person's plants can spare allowances for which others."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from accounts.models import Account, Person
from accounts.rights import Right, accounts_with
from compliance.queries.books import forwards_in_time
from compliance.queries.claims import claims_given
from compliance.queries.positions import Position, open_years, positions, trading_year
from hgats.ledger.queries import first_in_first_out, held_blocks
from hgats.program.parameters import Program
from hgats.program.position import Want, cover
from hgats.program.serials import MAX_RANGES, SerialRange, count, merge, subtract, take
from transfers.orders import MAX_ORDERS, Order
from transfers.queries.leeway import Leeway, leeway_of


@dataclass(frozen=True)
class Balance:
    """For the first year whose deadline has not passed."""

    program: Program
    year: int
    positions: dict[str, Position]
    wants: dict[str, Want]
    """The smallest first, so that too little surplus still clears as many plants as it can."""
    spare: dict[str, list[SerialRange]]
    """What each may give. The largest first, so that there are few transfers."""
    leeway: dict[str, Leeway]
    held_back: dict[str, str]
    """Why a plant may give less than it could spare."""

    def orders(self, givers: Collection[str]) -> list[Order]:
        """As much as one batch takes."""
        spare = {number: serials for number, serials in self.spare.items() if number in givers}
        orders: list[Order] = []
        room = MAX_RANGES
        moves = cover(
            self.program, self.wants, spare, lambda giver, taker: self.leeway[giver].admits(taker)
        )
        for move in moves:
            if not room or len(orders) == MAX_ORDERS:
                break
            orders.append(Order(self.program, move.giver, move.taker, merge(move.serials)[:room]))
            room -= len(orders[-1].serials)
        return orders


def balance_of(program: Program, person: Person, now: datetime) -> Balance:
    """A plant spares only what it needs in no open year and has not sold forward.

    It spares nothing while its need is unknown, nor on the strength of a forward that it has
    bought, which may fail.
    """
    year, current, wants, surplus = trading_year(program, now), {}, {}, {}
    by_account = positions(program, accounts_with(person, Right.SIGN), now, reader=person)
    for number, own in by_account.items():
        ahead = [each for each in own if each.year >= year]
        if not ahead or ahead[0].year != year:
            continue
        current[number], standing = ahead[0], ahead[0].standing
        if standing.want:
            wants[number] = standing.want
        elif not any(each.unprojected_units for each in own):
            surplus[number] = min(each.standing.spare for each in ahead)
    free = _free_serials(
        program, {n: most for n, most in surplus.items() if most}, by_account, year, now
    )
    leeway = leeway_of(Account.objects.filter(pk__in=free), now)
    spare, held_back = {}, {}
    for number, serials in free.items():
        most, why = leeway[number].most_of(count(serials), to=wants)
        if most:
            spare[number] = take(serials, most)
        if why:
            held_back[number] = why
    return Balance(
        program,
        year,
        current,
        dict(sorted(wants.items(), key=lambda item: item[1].quantity)),
        dict(sorted(spare.items(), key=lambda item: -count(item[1]))),
        leeway,
        held_back,
    )


def _free_serials(
    program: Program,
    surplus: dict[str, int],
    by_account: Mapping[str, Sequence[Position]],
    year: int,
    now: datetime,
) -> dict[str, list[SerialRange]]:
    """From the blocks that the run would come to last, less each vintage's forwards."""
    blocks = held_blocks(program).filter(
        account__in=surplus, vintage__range=program.usable_vintages(year)
    )
    if open_years(program, now)[0] < year:
        blocks = blocks.filter(vintage=year)  # An older one would be held (§60.4161(b)).
    held = defaultdict(list)
    for block in reversed(first_in_first_out(blocks)):
        held[block.account_id].append(block.serials)
    free = {
        number: subtract(held[number], claims.spoken_for)
        for number, claims in claims_given(program, surplus, by_account, now).items()
    }
    for each, _, _ in forwards_in_time(program, surplus, now):
        if not each.leg.is_reserved:
            own = free[each.account.number]
            sold = take([s for s in own if s.vintage == each.vintage], each.outgoing)
            free[each.account.number] = subtract(own, sold)
    return {number: take(serials, surplus[number]) for number, serials in free.items() if serials}
