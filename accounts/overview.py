"""What the apps contribute to a person's home page and to an account's pages."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.http import HttpRequest
from django.template.loader import render_to_string


@dataclass(frozen=True, kw_only=True)
class Duty:
    title: str
    """An instruction, such as "Report unit 1's emissions for the third quarter of 2012"."""
    url: str
    due: date | None = None
    subject: str = ""
    """The plant, account or State that it is for."""
    section: str = ""


@dataclass(frozen=True, kw_only=True)
class Panel:
    template: str
    context: Mapping[str, Any]
    order: int

    def html(self, request: HttpRequest) -> str:
        return render_to_string(self.template, self.context, request)


@dataclass(frozen=True, kw_only=True)
class Tab:
    label: str
    url: str
    order: int
