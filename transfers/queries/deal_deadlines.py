"""Whether a deal is in time for a transfer deadline, which goes by its last act (§60.4161(b))."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from hgats.pages.formats import day
from hgats.program.calendar import last_period_past_deadline, transfer_deadline_day
from hgats.program.parameters import Program
from hgats.registry.naming import with_code
from transfers.deal_terms import start_of
from transfers.models import Deal, Leg

_FOR_NOTHING = (Deal.Status.DECLINED, Deal.Status.WITHDRAWN, Deal.Status.EXPIRED)


class Timing(NamedTuple):
    program: Program
    control_period: int
    day: date
    """The transfer deadline's."""
    is_late: bool
    words: str


def needs_an_act(deal: Deal) -> bool:
    return deal.submitted_at is None and (deal.accepted_at is None or deal.awaits_payment)


def submission_time(deal: Deal, now: datetime) -> datetime:
    """Of one that lacks nothing. A forward's is the start of its day, however late the tick."""
    if deal.settles_on is None:
        return now
    signed = [each.signed_at for number in deal.parties for each in deal.signatures_of(number)]
    return max(filter(None, [start_of(deal.settles_on), *signed, deal.paid_at]))


def timings(deal: Deal, legs: Sequence[Leg], now: datetime) -> list[Timing]:
    """For each program, the last deadline that it misses, and the next that it can meet."""
    if deal.status_at(now) in (*_FOR_NOTHING, Deal.Status.FAILED, Deal.Status.REVERSED):
        return []
    last_act = now if needs_an_act(deal) else deal.paid_at or deal.accepted_at or now
    its_day = start_of(deal.settles_on) if deal.settles_on else last_act
    earliest = deal.submitted_at or max(last_act, its_day)
    oldest: dict[Program, int] = {}
    for leg in legs:
        vintage = leg.vintage or min(leg.serials).vintage
        oldest[leg.program] = min(vintage, oldest.get(leg.program, vintage))
    return [
        each
        for program, vintage in oldest.items()
        for each in _timings_in(program, deal, vintage, earliest)
    ]


def _timings_in(program: Program, deal: Deal, oldest: int, earliest: datetime) -> Iterator[Timing]:
    missed = last_period_past_deadline(program, earliest)
    if missed and oldest <= missed:
        last, year = transfer_deadline_day(program, missed), with_code(program, str(missed))
        words = f"It is too late to count for {year}, whose transfer deadline is {day(last)}."
        yield Timing(program, missed, last, True, words)
    coming = missed + 1 if missed else program.first_control_period
    if oldest <= coming:
        last, year = transfer_deadline_day(program, coming), with_code(program, str(coming))
        if needs_an_act(deal):
            words = f"It counts for {year} only if {_acts_left(deal)} by the end of {day(last)}."
        else:
            words = f"It is in time for {year}, whose transfer deadline is {day(last)}."
        yield Timing(program, coming, last, False, words)


def _acts_left(deal: Deal) -> str:
    acts = ["it is accepted"] * (not deal.accepted_at) + [
        "payment is confirmed"
    ] * deal.awaits_payment
    return " and ".join(acts)
