"""Short ways to list owners and state their shares. The representative signs."""

from datetime import date
from decimal import Decimal

from accounts.particulars import Interest
from accounts.representation.services.ownership import revise_owners
from accounts.representation.services.shares import Shares, state_shares
from tests import world


def signature(account, by=None):
    return world.signature_of(by or world.representative(account))


def revise(account, day, *names, units=None, at=None):
    """`units` has the owners of those that are not the plant's."""
    whole = Interest(owners=names, operators=["Operating company"] * account.is_compliance)
    own = [Interest(unit_id=unit, owners=each) for unit, each in (units or {}).items()]
    return revise_owners(
        signature=signature(account),
        account=account,
        interests=[whole, *own],
        changed_on=date.fromisoformat(day),
        now=world.eastern(at or day),
    )


def state(account, day, percents, *, at=None, by=None, in_place_of=None):
    shares = Shares(
        account=account,
        from_day=date.fromisoformat(day),
        percents={u: {name: Decimal(n) for name, n in own.items()} for u, own in percents.items()},
        in_place_of=in_place_of and date.fromisoformat(in_place_of),
    )
    return state_shares(
        signature=signature(account, by), shares=shares, now=world.eastern(at or day)
    )
