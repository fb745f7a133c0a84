from datetime import datetime

from compliance.services.deals import advance_forwards
from hgats.jobs.declarations import chore
from transfers.services.deal_lapses import drop_orphaned_signatures, expire_deals
from transfers.services.deal_reminders import remind_of_deadlines


@chore("deals.due", title="Submit forwards on their day, and close deals that have expired")
def do_what_is_due(*, now: datetime) -> None:
    expire_deals(now=now)
    advance_forwards(now=now)
    drop_orphaned_signatures(now=now)
    remind_of_deadlines(now=now)
