"""Short ways to act on transfers."""

from accounts.models import Notice
from hgats.registry.state import program_named
from tests import world
from transfers.models import Control
from transfers.orders import Order
from transfers.services.controls import begin_control
from transfers.services.safeguards import choose_safeguards
from transfers.terms import Terms

TEN = "2010-00000001..2010-00000010"
JUNE = world.eastern("2010-06-01")


def order(transferor, transferee, *serials, program=None):
    number = getattr(transferee, "number", transferee)
    return Order(program_named(program), transferor.number, number, world.ranges(*serials))


def fresh(row):
    row.refresh_from_db()
    return row


def told(subject):
    """The part before the @ of everyone who has a notice with that in its subject."""
    notices = Notice.objects.filter(subject__contains=subject)
    return {email.split("@")[0] for email in notices.values_list("person__email", flat=True)}


def choose(account, *, at="2010-05-01", by=None, approvers=None, trusted=None, limit=None):
    terms = Terms(
        approvers=None if approvers is None else frozenset(each.pk for each in approvers),
        trusted=None if trusted is None else frozenset(each.number for each in trusted),
        limit=limit,
    )
    signature = world.signature_of(by or world.representative(account))
    return choose_safeguards(
        signature=signature, account=account, terms=terms, now=world.eastern(at)
    )


def close_2010(*, ounces=0):
    world.report_year(10, 2010, ounces)
    world.run_year(2010)


def suspend_transfers(*, actor, account, reason, now):
    control = Control(kind=Control.Kind.SUSPENSION, account=account, reason=reason)
    return begin_control(actor=actor, control=control, now=now)


def pause_transfers(*, actor, reason, now):
    control = Control(kind=Control.Kind.PAUSE, reason=reason)
    return begin_control(actor=actor, control=control, now=now)


def switch_review_on(*, actor, reason, now):
    control = Control(kind=Control.Kind.REVIEW, reason=reason)
    return begin_control(actor=actor, control=control, now=now)
