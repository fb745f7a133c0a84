"""How other parameters would contradict what this app has recorded."""

from collections.abc import Iterator

from django.db.models import Max

from hgats.program.calendar import last_period_past_deadline
from hgats.program.parameters import Program
from transfers.models import Transfer


def objections(*, old: Program, new: Program) -> Iterator[str]:
    latest = Transfer.objects.of(old).aggregate(at=Max("received_at"))["at"]
    if latest is None:
        return
    if old.time_zone != new.time_zone:
        yield "time_zone: transfers have been dated by it"
    if old.transfers.recordation_business_days != new.transfers.recordation_business_days:
        yield "transfers.recordation_business_days: transfers have their due dates from it"
    if last := max(last_period_past_deadline(program, latest) or 0 for program in (old, new)):
        years = range(min(old.first_control_period, new.first_control_period), last + 1)
        if any(old.transfers.deadline_for(y) != new.transfers.deadline_for(y) for y in years):
            key = (
                "deadline"
                if old.transfers.deadline != new.transfers.deadline
                else "later_deadlines"
            )
            yield f"transfers.{key}: it has decided which transfers were in time"
        if old.transfers.late_ones_held != new.transfers.late_ones_held:
            yield "transfers.late_ones_held: it has decided which transfers were held"
        if old.first_control_period != new.first_control_period:
            yield "phases: the first control period has decided which transfers were held"
