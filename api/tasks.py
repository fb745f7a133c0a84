from datetime import datetime

from api.idempotency import forget_old_answers
from api.limits import forget_past_minutes
from jobs.declarations import chore


@chore("api.forget", title="Forget the API's old answers and counts of requests")
def forget(*, now: datetime) -> None:
    forget_old_answers()
    forget_past_minutes()
