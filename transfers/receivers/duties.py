"""What each role has to do about transfers."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Count, Min, Q
from django.urls import reverse

from accounts import hooks
from accounts.models import Person
from accounts.overview import Duty
from accounts.rights import Right, accounts_with
from hgats.pages.programs import url_in
from hgats.registry.clock import local_date
from hgats.registry.state import program_by_id, programs
from hgats.wording import counted
from transfers.models import Proposal, Safeguards
from transfers.queries.preview import obstacle_to
from transfers.queries.proposals import Step, left_to_sign, next_step
from transfers.queries.safeguards import without_approvers
from transfers.queries.transfers import awaiting_decision
from transfers.wording import allowances, of_program

MOST_DUTIES = 3


@hooks.duties.connect
def to_decide(*, person: Person, now: datetime) -> Iterator[Duty]:
    if not person.is_administrator:
        return
    by_program = awaiting_decision().order_by("program_id").values("program_id")
    for queue in by_program.annotate(
        pending=Count("pk", filter=Q(stay="")),
        due=Min("record_by", filter=Q(stay="")),
        stopped=Count("pk", filter=~Q(stay="")),
    ):
        program = program_by_id(queue["program_id"])
        url, noun = url_in(program, "transfer_queue"), of_program(program, "transfer")
        if queue["pending"]:
            title, section = (
                f"Review {counted(queue['pending'], noun)}",
                program.cite("recorded_in_time"),
            )
            yield Duty(title=title, url=url, due=queue["due"], section=section)
        if queue["stopped"]:
            yield Duty(title=f"Decide {counted(queue['stopped'], f'stopped {noun}')}", url=url)


@hooks.duties.connect
def to_sign(*, person: Person, now: datetime) -> Iterator[Duty]:
    waiting = left_to_sign(person, now)
    for program in programs():
        proposals = [each for each in waiting if each.program_id == program.id]
        section = program.cite("transfers")
        if len(proposals) > MOST_DUTIES:
            title = f"Review {len(proposals):,} prepared {of_program(program, 'transfers')}"
            yield Duty(title=title, url=url_in(program, "proposals"), section=section)
            continue
        for each in proposals:
            yield Duty(
                title=_what_to_do(person, each, now),
                url=each.get_absolute_url(),
                subject=each.transferor.name,
                section=section,
            )


def _what_to_do(person: Person, proposal: Proposal, now: datetime) -> str:
    what = f"{allowances(proposal.program, proposal.quantity)} to {proposal.transferee.name}"
    if obstacle_to(proposal, now):
        return f"See why the transfer of {what} can't be signed"
    step = next_step(
        person=person, account=proposal.transferor, first_signer=proposal.first_signer, now=now
    )
    return f"{'Approve' if step is Step.APPROVE else 'Sign'} or decline the transfer of {what}"


@hooks.duties.connect
def to_check(*, person: Person, now: datetime) -> Iterator[Duty]:
    loosening = Safeguards.objects.filter(
        account__in=accounts_with(person, Right.REPRESENT), loosens_at__gt=now
    )
    for each in loosening.select_related("account").order_by("loosens_at")[:MOST_DUTIES]:
        yield Duty(
            title="Check the loosening of the safeguards, and cancel it if it is not yours",
            url=reverse("safeguards", args=[each.account_id]),
            due=each.loosens_at and local_date(each.loosens_at),
            subject=each.account.name,
        )


@hooks.duties.connect
def to_name_an_approver(*, person: Person, now: datetime) -> Iterator[Duty]:
    theirs = accounts_with(person, Right.REPRESENT).filter(closed_at=None)
    stuck = without_approvers(Safeguards.objects.filter(account__in=theirs), now)
    for each in stuck[:MOST_DUTIES]:
        yield Duty(
            title="Name another approver: no transfer can be approved",
            url=reverse("safeguards", args=[each.account_id]),
            subject=each.account.name,
        )
