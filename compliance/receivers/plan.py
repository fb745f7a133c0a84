from collections.abc import Iterator

from django.http import HttpRequest
from django.urls import reverse

from accounts.models import Account, Person
from accounts.parties import own_accounts
from accounts.topics import DESK
from hgats.pages.hooks import Link, navigation


@navigation.connect
def links(request: HttpRequest) -> Iterator[Link]:
    person = request.user
    if isinstance(person, Person):
        plants = own_accounts(person).filter(kind=Account.Kind.COMPLIANCE)
        if plants.exists():
            yield Link("Plan", reverse("plan_ahead"), order=30, under=DESK)
