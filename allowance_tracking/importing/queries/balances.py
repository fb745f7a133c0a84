"""What accounts hold for a control period."""

from collections import Counter

from django.db.models import Sum
from django.db.models.functions import Coalesce

from compliance.queries.deductions import available_blocks
from hgats.ledger.models import ControlPeriod, Movement
from hgats.ledger.queries import QUANTITY
from hgats.program.calendar import transfer_deadline
from hgats.program.parameters import Program


def held_for(program: Program, year: int) -> Counter[str]:
    """By account, the allowances that can cover the year, or that could when its run began."""
    period = ControlPeriod.objects.of(program).filter(year=year).first()
    if period is None:
        blocks = available_blocks(program, year).values_list("account")
        return Counter(dict(blocks.annotate(total=Sum(QUANTITY))))
    before = Movement.objects.of(program).filter(
        vintage__range=program.usable_vintages(year), entry__lt=period.started_id
    )
    arrivals = before.alias(since=Coalesce("submitted_at", "entry__at"))
    arrivals = arrivals.filter(since__lt=transfer_deadline(program, year)).exclude(to_account=None)
    held = Counter(dict(arrivals.values_list("to_account").annotate(total=Sum(QUANTITY))))
    held.subtract(dict(before.values_list("from_account").annotate(total=Sum(QUANTITY))))
    return +held
