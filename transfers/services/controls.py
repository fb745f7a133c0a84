"""The Administrator suspends an account's outgoing transfers, pauses all, or reviews each."""

from datetime import datetime
from itertools import chain

from accounts.models import Account
from accounts.notices.services import Message, notify
from accounts.queries.accounts import administrators, representatives_of
from accounts.reasons import require_reason
from accounts.rights import Actor, person_of, require_administrator
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from transfers.models import Control, Transfer
from transfers.queries.controls import controls_in_force, freed_by_ending, waiting_under
from transfers.services.deal_legs import follow_legs, groups_of
from transfers.services.recording import save_and_tell
from transfers.services.stays import lift_stay, stay_together
from transfers.wording import beginning_effect, ending_effect


class AlreadyInForce(Refused):
    pass


class NotInForce(Refused):
    pass


@atomic()
def begin_control(*, actor: Actor, control: Control, now: datetime) -> Control:
    """It waits for transfers under way, so that none slips past it."""
    require_administrator(actor)
    require_reason(control.reason)
    lock(whole_registry=True)
    if controls_in_force().filter(kind=control.kind, account=control.account).exists():
        raise AlreadyInForce(f"This is in force already: {control}.")
    control.began_at, control.began_by = now, person_of(actor)
    control.save()
    _announce(control, actor, now)
    stopped = list(groups_of(waiting_under(control).filter(stay="")))
    for group in stopped:
        stay_together(group, cause=Transfer.Stay.STOP, actor=actor, now=now)
    save_and_tell(transfers=list(chain(*stopped)), now=now)
    return control


@atomic()
def end_control(*, actor: Actor, control: Control, reason: str, now: datetime) -> None:
    """What it stopped goes on, unless another stop covers it or its signature is in question."""
    require_administrator(actor)
    require_reason(reason)
    lock(whole_registry=True)
    if not controls_in_force().filter(pk=control.pk).update(ended_at=now, ending_reason=reason):
        raise NotInForce(f"This has ended already: {control}.")
    control.refresh_from_db()
    _announce(control, actor, now)
    freed = list(groups_of(freed_by_ending(control)))
    for group in freed:
        lift_stay(group, actor=actor, now=now, reason=reason)
    save_and_tell(transfers=list(chain(*freed)), now=now)
    for group in freed:
        follow_legs(group, actor=actor, now=now)


def _announce(control: Control, actor: Actor, now: datetime) -> None:
    has_ended = control.ended_at is not None
    reason = control.ending_reason if has_ended else control.reason
    enter(
        act=Act(
            kind=f"transfer_{control.kind}_{'ended' if has_ended else 'began'}",
            at=now,
            actor=actor,
            account=control.account_id,
            private={"reason": reason},
        )
    )
    people = list(administrators())
    if control.kind != Control.Kind.REVIEW:
        affected = Account.objects.filter(closed_at=None).values_list("pk", flat=True)
        people += representatives_of([control.account_id] if control.account_id else list(affected))
    effect = ending_effect(control) if has_ended else beginning_effect(control)
    message = Message(
        to=dict.fromkeys(people),
        subject=f"Ended: {control}" if has_ended else str(control),
        body=f"{effect}\n\nThe Administrator's reason: {reason}",
        path=control.get_absolute_url(),
    )
    notify(messages=[message], now=now)
