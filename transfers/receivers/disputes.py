from datetime import datetime

from accounts import hooks
from accounts.models import Person
from transfers.services.disputes import stop_acts_of


@hooks.person_locked.connect
def stop_what_they_began(*, person: Person, now: datetime) -> None:
    stop_acts_of(person=person, now=now)
