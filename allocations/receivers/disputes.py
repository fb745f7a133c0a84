from datetime import datetime

from accounts import hooks
from accounts.models import Person
from accounts.rights import OPERATOR
from allocations.models import Draft
from allocations.services.deciding import return_draft


@hooks.person_locked.connect
def return_what_they_submitted(*, person: Person, now: datetime) -> None:
    """Or the schedule would record it, and a recordation is final."""
    reason = f"{person} has disowned a signature. If this is genuine, submit it again."
    signed = Draft.all_programs.filter(status=Draft.Status.SUBMITTED, submission__signer=person)
    # The earliest first, so that no default repeats a year that is itself in doubt.
    for draft in signed.order_by("year", "pool"):
        return_draft(actor=OPERATOR, draft=draft, reason=reason, now=now)
