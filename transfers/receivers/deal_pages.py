"""Where deals show outside their own pages. No office sees one."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime, timedelta

from django.http import HttpRequest
from django.urls import reverse

from accounts import hooks
from accounts.models import Account, AccountPermission, Person, Submission
from accounts.overview import Duty, Panel, summarized
from accounts.parties import own_numbers
from accounts.rights import Right, accounts_with
from hgats.program.parameters import Program
from hgats.program.serials import count
from hgats.registry import clock
from hgats.registry.state import program_by_id
from transfers.models import Deal, Leg
from transfers.queries.deal_changes import forwards_of
from transfers.queries.deal_deadlines import needs_an_act, timings
from transfers.queries.deal_life import deal_signed_in
from transfers.queries.deal_reservations import reservations_of
from transfers.queries.deals import (
    SIGNATURES,
    approvers_for,
    awaiting_approval,
    deals_of,
    with_terms,
)
from transfers.views.deal_lists import TONES, forwards_panel, status_word
from transfers.wording import allowances


@hooks.duties.connect
def to_answer(*, person: Person, now: datetime) -> list[Duty]:
    own = set(accounts_with(person, Right.SIGN).values_list("pk", flat=True))
    deals = deals_of(own).filter(closed_at=None).exclude(expires_at__lte=now).order_by("pk")
    signatures = (f"{each}__signer" for each in SIGNATURES)
    duties = [
        duty
        for deal in with_terms(deals).select_related(*signatures)
        for duty in _duties(person, deal, own, now)
    ]
    return summarized(duties, title="Answer, approve or confirm {} deals", url=reverse("deals"))


def _duties(person: Person, deal: Deal, own: set[str], now: datetime) -> Iterator[Duty]:
    legs, url = list(deal.legs.all()), deal.get_absolute_url()
    for account, other in [(deal.offerer, deal.counterparty), (deal.counterparty, deal.offerer)]:
        number, titles = account.number, []
        if number not in own or not (deal.offered_at or account == deal.offerer):
            continue
        approvers, signatures = approvers_for(account, legs, now), deal.signatures_of(number)
        is_named = approvers is None or person.pk in approvers
        is_second = approvers is None or person not in [each.signer for each in signatures]
        if is_named and is_second and awaiting_approval(deal, legs, [number], now):
            titles.append(f"Approve the deal with {other.name}")
        elif is_named and not signatures and not deal.accepted_at:
            titles.append(f"Accept or decline the offer from {other.name}")
        elif is_named and deal.accepted_at and deal.awaits_payment and deal.seller_id == number:
            titles.append(f"Confirm payment by {other.name}, once you have it")
        if deal.withdrawing_id == other.number:
            titles.append(f"Answer the request of {other.name} to cancel a deal")
        for title in titles:
            yield Duty(title=title, url=url, due=_due(deal, legs, now), subject=account.name)


def _due(deal: Deal, legs: Sequence[Leg], now: datetime) -> date | None:
    """Before it expires, and before a transfer deadline that it can still meet."""
    days = [deal.expires_at and clock.local_date(deal.expires_at - timedelta(seconds=1))]
    if needs_an_act(deal):
        days += [each.day for each in timings(deal, legs, now) if not each.is_late]
    return min(filter(None, days), default=deal.settles_on)


@hooks.home_panels.connect
def own_forwards(*, request: HttpRequest, person: Person, now: datetime) -> Iterator[Panel]:
    own = own_numbers(person)
    yield forwards_panel(forwards_of(own, now), names_account=len(own) > 1, order=90)


@hooks.account_panels.connect
def account_forwards(
    *, request: HttpRequest, person: Person, account: Account, now: datetime
) -> Iterator[Panel]:
    if own := own_numbers(person) & {account.number}:
        totals: Counter[int] = Counter()
        for each in reservations_of(own, now):
            totals[each.program_id] += count(each.serials)
        reserved = [allowances(program_by_id(key), total) for key, total in sorted(totals.items())]
        yield Panel(template="deals/reserved.html", context={"reserved": reserved}, order=15)
        yield forwards_panel(forwards_of(own, now))


@hooks.forward_balances.connect
def by_account(
    *, program: Program, person: Person, numbers: Collection[str], now: datetime
) -> Iterator[tuple[str, dict[str, object]]]:
    for each in forwards_of(own_numbers(person) & set(numbers), now):
        if each.leg.program_id == program.id:
            deal = each.leg.deal
            terms = {"deal": deal.pk, "settles_on": deal.settles_on}
            yield each.account.number, terms | each._asdict()


@hooks.submission_panels.connect
def its_deal(*, submission: Submission, person: Person) -> Iterator[Panel]:
    if deal := deal_signed_in(submission):
        granted = AccountPermission.objects.filter(content_object=submission.account)
        word = status_word(deal, clock.now())
        context = {
            "deal": deal,
            "status": word,
            "tone": TONES[word],
            "party": set(granted.values_list("user", flat=True)),
        }
        yield Panel(template="deals/submission.html", context=context, order=5)
