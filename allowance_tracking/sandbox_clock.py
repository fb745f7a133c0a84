"""Moving a sandbox's clock."""

from datetime import datetime

from accounts.rights import Actor, require_administrator
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.program.digests import canonical_instant
from hgats.program.rules import LAST_YEAR
from hgats.registry.services import set_clock
from hgats.registry.transactions import atomic


class ClockOutOfRange(Refused):
    pass


@atomic()
def move_clock(*, actor: Actor, to: datetime, now: datetime) -> None:
    require_administrator(actor)
    if to <= now or to.year > LAST_YEAR:
        raise ClockOutOfRange(f"The clock moves only forward, and no further than {LAST_YEAR}.")
    set_clock(to=to)
    details = {"to": canonical_instant(to)}
    enter(act=Act(kind="clock_moved", at=now, actor=actor, details=details))
