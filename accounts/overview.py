"""What the apps contribute to a person's home page and to an account's pages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.http import HttpRequest
from django.template.loader import render_to_string

MOST_LISTED = 3


@dataclass(frozen=True, kw_only=True)
class Duty:
    title: str
    """An instruction, such as "Report unit 1's emissions for the third quarter of 2012"."""
    url: str
    due: date | None = None
    subject: str = ""
    """The plant, account or State that it is for."""
    section: str = ""


def summarized(duties: Sequence[Duty], *, title: str, url: str) -> list[Duty]:
    """A few duties as they are, or one for them all. `title` has a {} for their count."""
    if len(duties) <= MOST_LISTED:
        return list(duties)
    due = min((duty.due for duty in duties if duty.due), default=None)
    return [Duty(title=title.format(len(duties)), url=url, due=due, section=duties[0].section)]


@dataclass(frozen=True, kw_only=True)
class Panel:
    template: str
    context: Mapping[str, Any]
    order: int

    def html(self, request: HttpRequest) -> str:
        return render_to_string(self.template, self.context, request)
