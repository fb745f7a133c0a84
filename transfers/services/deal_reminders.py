"""Telling both parties, shortly before a transfer deadline, that their deal still lacks an act."""

from datetime import datetime, timedelta

from hgats.program.calendar import last_period_past_deadline, transfer_deadline
from hgats.program.parameters import Program
from hgats.registry.state import programs
from hgats.registry.transactions import atomic
from transfers.queries.deal_deadlines import needs_an_act, timings
from transfers.queries.deals import live_deals
from transfers.services.deal_records import locked, tell

NOTICE = timedelta(days=4)
"""So that it has two business days even before a Monday."""


def remind_of_deadlines(*, now: datetime) -> None:
    for program in programs():
        missed = last_period_past_deadline(program, now)
        year = missed + 1 if missed else program.first_control_period
        if transfer_deadline(program, year) - now <= NOTICE:
            _remind(program, year, now)


def _remind(program: Program, year: int, now: datetime) -> None:
    """One that was made in these last days has said so already."""
    deadline = transfer_deadline(program, year)
    deals = live_deals(now).filter(legs__program_id=program.id, created_at__lt=deadline - NOTICE)
    for found in deals.exclude(reminded_of__gte=deadline).distinct():
        with atomic():
            deal, legs = locked(found)
            deal.reminded_of = deadline
            deal.save(update_fields=["reminded_of"])
            can_meet = any(
                (each.program.id, each.control_period, each.is_late) == (program.id, year, False)
                for each in timings(deal, legs, now)
            )
            if can_meet and needs_an_act(deal):
                tell(deal, legs, "is not submitted, and a transfer deadline is near", now=now)
