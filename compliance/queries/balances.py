"""What accounts hold for a control period."""

from collections import Counter
from collections.abc import Collection

from django.db.models import Q, Sum
from django.db.models.functions import Coalesce

from compliance.queries.deductions import available_blocks
from hgats.ledger.models import ControlPeriod, Movement
from hgats.ledger.queries import QUANTITY
from hgats.program.calendar import transfer_deadline
from hgats.program.parameters import Program


def held_for(program: Program, year: int, only: Collection[str] | None = None) -> Counter[str]:
    """By account, the allowances that can cover the year, or that could when its run began."""

    def among(field: str) -> Q:
        return Q(**{f"{field}__isnull": False} if only is None else {f"{field}__in": only})

    period = ControlPeriod.objects.of(program).filter(year=year).first()
    if period is None:
        blocks = available_blocks(program, year).filter(among("account")).values_list("account")
        return Counter(dict(blocks.annotate(total=Sum(QUANTITY))))
    before = Movement.objects.of(program).filter(
        vintage__range=program.usable_vintages(year), entry__lt=period.started_id
    )
    arrivals = before.alias(since=Coalesce("submitted_at", "entry__at"))
    arrivals = arrivals.filter(among("to_account"), since__lt=transfer_deadline(program, year))
    held = Counter(dict(arrivals.values_list("to_account").annotate(total=Sum(QUANTITY))))
    departures = before.filter(among("from_account")).values_list("from_account")
    held.subtract(dict(departures.annotate(total=Sum(QUANTITY))))
    return +held


def carried_over(*, held: int, deducted: int) -> int:
    """A correction may have deducted allowances that came after the run, with an earlier date."""
    return max(0, held - deducted)
