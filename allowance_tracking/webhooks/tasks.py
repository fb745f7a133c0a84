from datetime import datetime

from allowance_tracking.webhooks.services.delivery import deliver_due
from allowance_tracking.webhooks.services.outbox import (
    collect_events,
    enabled_webhooks,
    forget_old_deliveries,
    stop_lapsed_webhooks,
)
from hgats.jobs.declarations import chore, errand
from hgats.jobs.dispatch import RUN_ERRANDS, dispatch


@chore("webhooks.tend", title="Look after webhooks")
def tend(*, now: datetime) -> None:
    stop_lapsed_webhooks(now=now)
    forget_old_deliveries()
    if enabled_webhooks().exists():
        dispatch(RUN_ERRANDS)


@errand("webhooks.deliver")
def deliver() -> bool:
    is_behind = collect_events()
    return deliver_due() or is_behind
