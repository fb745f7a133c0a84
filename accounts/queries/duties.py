"""What every app has for a person to do."""

from dataclasses import replace
from datetime import datetime
from itertools import chain

from accounts import hooks
from accounts.models import Person
from accounts.overview import Duty
from hgats.registry.clock import is_before_the_start, local_date


def duties_of(person: Person, now: datetime) -> list[Duty]:
    duties, today = chain.from_iterable(hooks.duties(person=person, now=now)), local_date(now)
    undated = (replace(d, due=None) if d.due and is_before_the_start(d.due) else d for d in duties)
    # What has no date waits for this person already, so it comes after only what is late.
    return sorted(undated, key=lambda duty: (duty.due or today, duty.due is not None))
