"""A delegation lasts only while whoever gave it can answer for it."""

from collections.abc import Iterator
from datetime import datetime

from django.http import HttpRequest
from django.urls import reverse

from accounts import hooks
from accounts.models import Person
from accounts.queries.accounts import delegations_in_force
from accounts.representation.services.delegations import end_delegations
from accounts.rights import Right, accounts_with
from accounts.topics import DESK
from hgats.pages.hooks import Link, navigation


@navigation.connect
def link(request: HttpRequest) -> Iterator[Link]:
    person = request.user
    if (
        isinstance(person, Person)
        and not person.office
        and accounts_with(person, Right.REPRESENT).exists()
    ):
        yield Link("Agents", reverse("agents"), order=60, under=DESK)


@hooks.person_appointed.connect
def end_for_an_officer(*, person: Person, now: datetime) -> None:
    held = delegations_in_force().filter(agent=person)
    end_delegations(delegations=held, why="The agent now holds an office.", now=now)


@hooks.person_locked.connect
def end_what_a_thief_may_have_given(*, person: Person, now: datetime) -> None:
    given = delegations_in_force().filter(given_by=person)
    why = "The credentials with which it was signed may have been stolen."
    end_delegations(delegations=given, why=why, now=now)
