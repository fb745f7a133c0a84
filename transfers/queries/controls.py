"""The Administrator's stops, and the switch for review. Each is of all programs."""

from collections.abc import Collection, Iterable

from django.db.models import Q, QuerySet

from hgats.errors import Refused
from hgats.registry.sql import Statement
from hgats.registry.tables import Table
from transfers.models import Control, Transfer
from transfers.queries.transfers import unsettled_in_any_program

_CONTROLS = Table(Control)
CONTROLS_OVER = Statement(
    f"SELECT {_CONTROLS.columns()} FROM transfers_control"
    " WHERE ended_at IS NULL AND (account_id IS NULL OR account_id IN :numbers)",
    _CONTROLS.read,
)


class TransfersStopped(Refused):
    pass


def controls_in_force() -> QuerySet[Control]:
    return Control.objects.filter(ended_at=None)


def controls_over(numbers: Collection[str]) -> list[Control]:
    """Those that bear on transfers out of any of the accounts."""
    return CONTROLS_OVER(numbers=numbers)


def is_review_on(controls: Iterable[Control]) -> bool:
    return any(control.kind == Control.Kind.REVIEW for control in controls)


def stop_on(number: str, controls: Iterable[Control]) -> Control | None:
    stops = (c for c in controls if c.kind == Control.Kind.PAUSE or c.account_id == number)
    return next(stops, None)


def require_no_stop(number: str, controls: Iterable[Control]) -> None:
    if stop := stop_on(number, controls):
        what = f"suspended transfers out of {number}" if stop.account_id else "paused all transfers"
        raise TransfersStopped(f"The Administrator has {what}. The reason: {stop.reason}")


def waiting_under(control: Control) -> QuerySet[Transfer]:
    """The held and pending transfers that it stops. Review stops none."""
    waiting = unsettled_in_any_program().select_related("transferor", "transferee")
    if control.kind == Control.Kind.REVIEW:
        return waiting.none()
    if not control.account_id:
        return waiting
    own = waiting.filter(transferor=control.account_id)
    return waiting.filter(Q(transferor=control.account_id) | Q(deal__in=own.values("deal")))


def freed_by_ending(control: Control) -> list[Transfer]:
    others = list(controls_in_force().exclude(pk=control.pk))
    stopped = list(waiting_under(control).filter(stay=Transfer.Stay.STOP))
    still = [transfer for transfer in stopped if stop_on(transfer.transferor_id, others)]
    keys, deals = {each.pk for each in still}, {each.deal_id for each in still} - {None}
    return [each for each in stopped if each.pk not in keys and each.deal_id not in deals]
