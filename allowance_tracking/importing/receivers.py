from collections.abc import Iterator

from django.http import HttpRequest
from django.urls import reverse

from accounts.models import Person
from accounts.topics import ADMINISTRATION
from hgats.pages.hooks import Link, navigation


@navigation.connect
def links(request: HttpRequest) -> Iterator[Link]:
    if isinstance(request.user, Person) and request.user.is_administrator:
        yield Link("Import", reverse("imports"), order=20, under=ADMINISTRATION)
