"""The Administrator's changes to the registry itself: its program, and a sandbox's clock."""

from datetime import datetime
from itertools import chain

from accounts import hooks
from accounts.acts import Act
from accounts.rights import Actor, require_administrator
from program.digests import canonical_instant, digest
from program.errors import Refused
from program.parameters import LAST_YEAR, parse_program
from registry import state
from registry.services import set_clock, set_program
from registry.transactions import atomic, lock


class ContradictsTheRecord(Refused):
    pass


class ClockOutOfRange(Refused):
    pass


@atomic()
def change_program(*, actor: Actor, text: str, now: datetime) -> None:
    """Put other parameters in force, unless what is recorded would have come out otherwise."""
    require_administrator(actor)
    new = parse_program(text)
    lock(whole_registry=True)
    found = hooks.program_objections(old=state.current_program(), new=new, now=now)
    if objections := list(chain.from_iterable(found)):
        raise ContradictsTheRecord("\n".join(objections))
    details = {"program": text, "sha256": digest(text)}
    hooks.journal(act=Act(kind="program_changed", at=now, actor=actor, details=details))
    set_program(text=text)


@atomic()
def move_clock(*, actor: Actor, to: datetime, now: datetime) -> None:
    require_administrator(actor)
    if to <= now or to.year > LAST_YEAR:
        raise ClockOutOfRange(f"The clock moves only forward, and no further than {LAST_YEAR}.")
    set_clock(to=to)
    details = {"to": canonical_instant(to)}
    hooks.journal(act=Act(kind="clock_moved", at=now, actor=actor, details=details))
