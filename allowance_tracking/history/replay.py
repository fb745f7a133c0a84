"""Loading events through the services, all in one transaction."""

from collections.abc import Iterable

from django.db.models import Max, Q

from accounts.notices.services import silenced
from allowance_tracking.events import AddProgram
from allowance_tracking.first_year import give_way_to, is_provisional
from hgats.errors import BadInput, Fault, Refused
from hgats.ledger.events import EVENTS, Event
from hgats.ledger.journal import entries_of_kinds
from hgats.registry import clock, state
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic


class _RollBack(Exception):
    pass


def replay(events: Iterable[tuple[int, Event]], *, keep_going: bool = False) -> list[Fault]:
    """Return the refusals. If there are any, nothing is loaded unless `keep_going` is set."""
    refusals = []
    try:
        with silenced():
            lock(whole_registry=True)
            # An entry with a mistyped year can't be taken back, and must not bar all that follows.
            past = Q(at__lte=until) if (until := clock.latest_instant()) else None
            latest = entries_of_kinds(EVENTS).aggregate(at=Max("at", filter=past))["at"]
            was_provisional = is_provisional()
            for line, event in events:
                if was_provisional:
                    give_way_to(event, now=clock.now())
                if latest and event.at < latest:
                    cause = f"The registry already has a later event, of {latest.isoformat()}."
                    refusals.append(Fault(cause, line))
                    continue
                try:
                    with atomic():
                        _apply(event)
                except (Refused, BadInput) as refusal:
                    refusals.append(Fault(str(refusal), line))
                    state.forget()
            if refusals and not keep_going:
                raise _RollBack
    except _RollBack:
        pass
    finally:
        state.forget()  # A program that was added may have been rolled back.
    return refusals


def _apply(event: Event) -> None:
    if not isinstance(event, AddProgram):
        state.program_named(event.program_code)  # Even an account's event names no unknown one.
    event.apply()
