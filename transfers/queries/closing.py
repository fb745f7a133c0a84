"""Which general accounts are idle, and what stands in the way of closing one (§60.4157)."""

from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet

from accounts.models import Account
from hgats.ledger.queries import held_in_any_program, holdings
from hgats.program.calendar import start_of_day
from hgats.program.filing_dates import idle_before
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange
from hgats.registry.clock import local_date
from hgats.registry.state import programs
from transfers.models import Closing, Transfer
from transfers.queries.deals import live_deals


def open_closings() -> QuerySet[Closing]:
    return Closing.objects.filter(ended_at=None)


def idle_accounts(now: datetime) -> QuerySet[Account]:
    """Empty and unused in every program, and neither under notice nor lately excused."""
    program = programs()[0]  # Its account rules are the registry's.
    since = start_of_day(program, idle_before(program, local_date(now)))
    recent = Q(ended_at=None) | Q(cause=Closing.Cause.ACCEPTED, ended_at__gte=since)
    used = Transfer.all_programs.exclude(status__in=Transfer.VOID).filter(
        Q(settled_at=None) | Q(settled_at__gte=since)
    )
    either = Q(offerer=OuterRef("pk")) | Q(counterparty=OuterRef("pk"))
    return Account.objects.filter(
        ~Exists(live_deals(now).filter(either, accepted_at__isnull=False)),
        ~Exists(held_in_any_program().filter(account=OuterRef("pk"))),
        ~Exists(used.filter(transferor=OuterRef("pk"))),
        ~Exists(used.filter(transferee=OuterRef("pk"))),
        ~Exists(Closing.objects.filter(recent, account=OuterRef("pk"))),
        kind=Account.Kind.GENERAL,
        closed_at=None,
        opened_at__lt=since,
    )


def unsettled_with(number: str) -> QuerySet[Transfer]:
    """Held or pending, into the account or out of it."""
    either = Q(transferor=number) | Q(transferee=number)
    return Transfer.all_programs.filter(either, settled_at=None).order_by("pk")


def all_holdings(number: str) -> dict[Program, list[SerialRange]]:
    """For each program in which it has any."""
    return {program: held for program in programs() if (held := holdings(program, number))}


def holds_any(number: str) -> bool:
    return held_in_any_program().filter(account=number).exists()
