"""What a deal would do to the account of the person about to sign it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain
from typing import NamedTuple

from compliance.queries.books import forwards_in_time
from compliance.queries.deals import Signing
from compliance.queries.positions import positions_of, trading_year
from hgats.ledger.queries import balances
from hgats.program.calendar import last_period_past_deadline
from hgats.program.deductions import penalty_for
from hgats.program.parameters import Program
from hgats.program.serials import merge
from hgats.registry.naming import with_code
from hgats.wording import counted
from transfers.deal_terms import start_of
from transfers.hooks import transfer_warnings
from transfers.models import Deal
from transfers.queries.deal_changes import Change, changes_in
from transfers.wording import allowances


class Line(NamedTuple):
    program: Program
    vintage: int
    before: int
    change: int

    @property
    def after(self) -> int:
        return self.before + self.change


class Effect(NamedTuple):
    lines: list[Line]
    warnings: list[str]


def effect_of(signing: Signing, now: datetime) -> Effect:
    number, effect = signing.account.number, Effect([], [])
    for program in dict.fromkeys(leg.program for leg in signing.legs):
        legs = (leg for leg in signing.legs if leg.program_id == program.id)
        changes, held = list(changes_in(legs, [number])), balances(program, [number])[number]
        net: Counter[int] = Counter()
        for each in changes:
            net[each.vintage] += each.incoming - each.outgoing
        lines = [Line(program, v, held.get(v, 0), change) for v, change in sorted(net.items())]
        effect.lines.extend(lines)
        effect.warnings.extend(_lacking(lines))
        effect.warnings.extend(_shortfalls(program, signing, changes, now))
    return effect


def _lacking(lines: Sequence[Line]) -> Iterator[str]:
    """Only a forward can promise more than is held."""
    for each in lines:
        if each.after < 0:
            yield (
                f"The account holds {allowances(each.program, each.before)} of {each.vintage}. "
                "Unless it has enough that are free on the day, the deal fails whole."
            )


def _shortfalls(
    program: Program, signing: Signing, changes: Sequence[Change], now: datetime
) -> Iterator[str]:
    account, day = signing.account, signing.deal.settles_on
    when = max(now, start_of(day)) if day else now
    if all(each.outgoing and each.leg.is_reserved for each in changes):
        is_held = signing.outcome == Deal.Status.HELD
        yield from chain(
            *transfer_warnings(
                program=program,
                transferor=account,
                serials=merge(serials for each in changes for serials in each.leg.serials),
                submitted_at=when,
                held_for=last_period_past_deadline(program, when) if is_held else None,
                now=now,
            )
        )
        return
    sold = [
        (each, year)
        for each, year, _ in forwards_in_time(program, [account.number], now)
        if each.leg.deal_id != signing.deal.pk and not each.leg.is_reserved
    ]
    for position in positions_of(program, account, now):
        usable = (each for each in changes if position.usable_vintages.has(each.vintage))
        net = sum(each.incoming - each.outgoing for each in usable)
        due = sum(
            each.outgoing
            for each, year in sold
            if year <= position.year and position.usable_vintages.has(each.vintage)
        )
        gap = position.standing.gap - due + net
        if position.year >= trading_year(program, when) and net < 0 and gap < 0:
            basis = "reported" if position.is_complete else "projected"
            start = f"With the {due:,} that it has sold forward, this" if due else "This"
            yield (
                f"{start} would leave the plant {counted(-gap, 'allowance')} short of its "
                f"{basis} emissions for {with_code(program, str(position.year))}. Unless that is "
                f"covered in time, it costs {counted(penalty_for(program, -gap), 'allowance')} of "
                f"{position.penalty_vintages} ({program.section('excess_emissions')})."
            )
            return  # What the later years have depends on how this one is covered.
