from collections.abc import Iterator

from django.http import HttpRequest
from django.urls import reverse

from accounts.models import Person
from accounts.topics import DESK
from hgats.pages.hooks import Link, navigation


@navigation.connect
def link(request: HttpRequest) -> Iterator[Link]:
    if isinstance(request.user, Person) and not request.user.office:
        yield Link("Owners' statements", reverse("owner_statements"), order=50, under=DESK)
