"""The record of appeals under part 78, which are heard elsewhere (§60.4108)."""

from datetime import date, datetime

from accounts.models import Appeal
from accounts.notices.services import Message, notify
from accounts.queries.accounts import get_account, representatives_of
from accounts.reasons import require_text
from accounts.rights import Actor, require_administrator
from hgats.errors import AlreadyDecided, BadInput, Fault, Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.registry.clock import check_past
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic


class DocketUsed(Refused):
    pass


@atomic()
def record_appeal(
    *,
    actor: Actor,
    docket: str,
    appellant: str,
    decision: str,
    matter: str,
    filed_on: date,
    number: str = "",
    now: datetime,
) -> Appeal:
    """A record only. It stays nothing, and what an appeal wins is done by a correction."""
    require_administrator(actor)
    require_text(docket=docket, appellant=appellant, matter=matter)
    check_past(filed_on, field="filed_on", now=now)
    lock(f"appeal {docket}")
    if Appeal.objects.filter(docket=docket).exists():
        raise DocketUsed(f"Appeal {docket} is already on record.")
    appeal = Appeal.objects.create(
        account=get_account(number.upper()) if number else None,
        docket=docket,
        appellant=appellant,
        decision=Appeal.Decision(decision),
        matter=matter,
        filed_on=filed_on,
    )
    _note_appeal(appeal, "recorded", matter, actor, now)
    return appeal


@atomic()
def record_appeal_outcome(
    *, actor: Actor, appeal: Appeal, outcome: str, decided_on: date, now: datetime
) -> None:
    require_administrator(actor)
    require_text(outcome=outcome)
    check_past(decided_on, field="decided_on", now=now)
    if decided_on < appeal.filed_on:
        raise BadInput([Fault("This is before the appeal was filed.", column="decided_on")])
    lock(f"appeal {appeal.docket}")
    undecided = Appeal.objects.filter(pk=appeal.pk, decided_on=None)
    if not undecided.update(outcome=outcome, decided_on=decided_on):
        raise AlreadyDecided(f"The outcome of appeal {appeal.docket} is already on record.")
    _note_appeal(appeal, "decided", outcome, actor, now)


def _note_appeal(appeal: Appeal, step: str, text: str, actor: Actor, now: datetime) -> None:
    act = Act(
        kind=f"appeal_{step}",
        at=now,
        actor=actor,
        account=appeal.account_id,
        details={"docket": appeal.docket, "section": Appeal.wording(appeal.decision)[0]},
        private={"appellant": appeal.appellant, "text": text},
    )
    enter(act=act)
    message = Message(
        to=representatives_of([appeal.account_id or ""]),
        subject=f"Appeal {appeal.docket} is {step}",
        body=text,
        path=appeal.get_absolute_url(),
    )
    notify(messages=[message], now=now)
