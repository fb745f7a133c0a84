from datetime import datetime

from allowance_tracking.disclosure.services.prices import publish_prices
from hgats.jobs.declarations import chore


@chore("disclosure.prices", title="Publish the prices of closed months")
def prices(*, now: datetime) -> None:
    publish_prices(now=now)
