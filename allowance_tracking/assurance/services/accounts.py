"""Assurance accounts: opening them, who acts for them, and their deduction."""

from collections.abc import Sequence
from datetime import datetime

from accounts.models import Account, Person, Representation
from accounts.people.services.people import Contact
from accounts.representation.services.establishment import seat
from accounts.rights import Actor, require_administrator
from allowance_tracking.assurance.models import Determination, Requirement
from allowance_tracking.assurance.queries.requirements import (
    determination_of,
    every_requirement,
    first_late_instant,
    holdings_for,
    timely_transfers,
)
from allowance_tracking.assurance.services.notices import tell_of_deduction, tell_of_succession
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.books import Kind
from hgats.ledger.row_changes import require_as_journalled
from hgats.ledger.services import Deduction, deduct, enter
from hgats.ledger.verification import check_holdings
from hgats.pages.formats import day, state_name
from hgats.program.assurance import Group
from hgats.program.identifiers import assurance_account_number
from hgats.program.parameters import Program
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from hgats.wording import counted

_LONGEST_PLANT_NAME = 120


class TooEarly(Refused):
    pass


def open_accounts(*, final: Determination, actor: Actor, now: datetime) -> list[Requirement]:
    """One for each group that owes (§97.825(b)(3)). The caller has locked the registry."""
    return [
        _open(final, state, group, owed, actor, now)
        for state, calculation in final.calculations.items()
        for group in calculation.groups
        if (owed := calculation.required_of(group))
    ]


def _open(
    final: Determination, state: str, group: Group, owed: int, actor: Actor, now: datetime
) -> Requirement:
    program, year = final.program, final.control_period
    plants = [plant.account for plant in sorted(group.plants, key=lambda p: -p.emissions)]
    whose = Account.objects.get(pk=plants[0]).name[:_LONGEST_PLANT_NAME]
    whose += f" and {counted(len(plants) - 1, 'other plant')}" * (len(plants) > 1)
    opened = Account.objects.filter(kind=Account.Kind.ASSURANCE).count()
    account = Account.objects.create(
        number=assurance_account_number(opened + 1),
        kind=Account.Kind.ASSURANCE,
        name=f"{whose}: {program.code} assurance, {state_name(state)}, {year}"[:200],
        opened_at=now,
    )
    details = {"control_period": year, "state": state, "plants": plants, "allowances": owed}
    act = Act(
        kind="assurance_account_opened",
        at=now,
        program=program,
        actor=actor,
        account=account.number,
        details=details,
    )
    enter(act=act)
    _seat(account, _in_charge(Person.objects.get(pk=group.representative), plants), now)
    return Requirement.objects.create(
        determination=final, state=state, account=account, plants=plants, allowances=owed
    )


def pass_on_accounts(*, person: Person, plant: Account, now: datetime) -> None:
    """Whoever has left all of a group's plants leaves its assurance account too."""
    own = every_requirement().filter(
        account__representations__person=person, account__representations__ended_at=None
    )
    for each in own:
        if plant.number in each.plants and (heir := _in_charge(person, each.plants)) != person:
            lock(each.account_id)
            program = each.determination.program
            enter(
                act=Act(kind="assurance_passed", at=now, program=program, account=each.account_id)
            )
            _seat(each.account, heir, now)
            tell_of_succession(each, heir, now=now)


def _in_charge(person: Person, plants: Sequence[str]) -> Person:
    """The person, unless others now have all the plants: then the first plant's representative."""
    seats = Representation.objects.filter(account__in=plants, ended_at=None)
    if seats.filter(person=person).exists():
        return person
    heads = seats.filter(role=Representation.Role.REPRESENTATIVE).select_related("person")
    heirs = {each.account_id: each.person for each in heads}
    return next((heirs[number] for number in plants if number in heirs), person)


def _seat(account: Account, person: Person, now: datetime) -> None:
    seat(
        account=account, representative=Contact(person.name, person.email), alternate=None, now=now
    )


@atomic()
def deduct_assurance(*, actor: Actor, program: Program, year: int, now: datetime) -> bool:
    """Take what each group held in time (§97.825(b)(5)). False: there was nothing more to do.

    Done again, it takes what a timely paper transfer or a correction has brought since.
    """
    require_administrator(actor)
    lock(whole_registry=True)
    final = determination_of(program, year)
    if final is None or final.final_at is None:
        raise TooEarly(f"No assurance amounts for {year} are final.")
    if now < first_late_instant(final):
        raise TooEarly(f"Groups have until the end of {day(final.deadline)} to hold allowances.")
    require_as_journalled(
        Determination,
        Requirement,
        also=check_holdings(program, through_vintage=final.vintages.last),
    )
    holdings = holdings_for(every_requirement().filter(determination=final))
    numbers = [each.requirement.account_id for each in holdings]
    if waiting := timely_transfers(final, numbers).first():
        raise TooEarly(f"Transfer {waiting} was submitted in time, and must be settled first.")
    changed = [each for each in holdings if each.serials or not final.deducted_at]
    if not changed:
        return False
    details = {"control_period": year}
    enter(act=Act(kind="deduct_assurance", at=now, program=program, actor=actor, details=details))
    deductions = [
        Deduction(each.requirement.account_id, Kind.ASSURANCE, year, each.serials)
        for each in changed
    ]
    deduct(program=program, deductions=deductions, now=now)
    for each in changed:
        each.requirement.deducted = each.held
        each.requirement.save(update_fields=["deducted"])
    final.deducted_at = final.deducted_at or now
    final.save(update_fields=["deducted_at"])
    tell_of_deduction([each.requirement for each in changed], now=now)
    return True
