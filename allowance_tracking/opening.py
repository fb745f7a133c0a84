"""Holdings that were there before a program came to this registry."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from accounts.models import Account
from accounts.queries.accounts import UnknownAccount
from accounts.rights import Actor, require_administrator
from hgats.errors import Refused
from hgats.ledger import services as ledger
from hgats.ledger.acts import Act
from hgats.ledger.queries import year_being_run
from hgats.program.digests import canonical_instant
from hgats.program.parameters import Program
from hgats.program.serials import MAX_RANGES, SerialRange
from hgats.registry.locks import lock_program
from hgats.registry.transactions import atomic


class CannotOpen(Refused):
    pass


@atomic()
def open_holdings(
    *,
    actor: Actor,
    program: Program,
    holdings: Mapping[str, Sequence[SerialRange]],
    held_since: datetime | None = None,
    is_numbered: bool = False,
    now: datetime,
) -> None:
    """By account. They count against no budget, and are deducted like those transferred in.

    `is_numbered` says that only totals were known, so the serials are not the other registry's.
    """
    require_administrator(actor)
    program = lock_program(program)
    if year := year_being_run(program):
        raise CannotOpen(f"The deductions for {year} are being made. Wait until they are complete.")
    if held_since and held_since > now:
        raise CannotOpen("Holdings can't have been held since a time that is still to come.")
    known = set(Account.objects.filter(closed_at=None).values_list("pk", flat=True))
    if unknown := sorted(holdings.keys() - known):
        raise UnknownAccount(f"There is no open account {unknown[0]}.")
    since = {"held_since": canonical_instant(held_since)} if held_since else {}
    numbered = {"numbered": True} if is_numbered else {}
    openings = []
    for account, ranges in holdings.items():
        for start in range(0, len(ranges), MAX_RANGES):
            some = ranges[start : start + MAX_RANGES]
            details = {"account": account, "serials": [*map(str, some)], **since, **numbered}
            act = Act(
                kind="open_holdings",
                at=now,
                program=program,
                actor=actor,
                account=account,
                details=details,
            )
            openings.append((act, some))
    ledger.open_holdings(program=program, openings=openings, held_since=held_since)
