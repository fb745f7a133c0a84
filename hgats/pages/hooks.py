"""What higher packages add to the frame of every page."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from django.http import HttpRequest

from hgats.program.parameters import Program
from hgats.registry.hooks import Hook

Tone = Literal["neutral", "info", "success", "warning", "danger"]

MOST_COUNTED = 99


@dataclass(frozen=True)
class Topic:
    """An entry of a menu that gathers several pages."""

    label: str
    order: int


@dataclass(frozen=True)
class Link:
    label: str
    url: str
    order: int = 50
    count: int = 0
    """How many things wait there."""
    personal: bool = False
    """Stands beside the person's name, not in the main navigation."""
    under: Topic | None = None
    """Then `order` is its place among the topic's pages."""
    also: tuple[str, ...] = ()
    """How the paths begin of pages that belong to it, but are not beneath its address."""

    @property
    def badge(self) -> str:
        return f"{MOST_COUNTED}+" if self.count > MOST_COUNTED else str(self.count)


@dataclass(frozen=True)
class Banner:
    text: str
    tone: Tone = "warning"
    link: Link | None = None


@Hook
def navigation(request: HttpRequest) -> Iterable[Link]:
    """The links that this visitor, who may not be signed in, should see."""
    raise NotImplementedError


@Hook
def visitors_programs(request: HttpRequest) -> Iterable[Program]:
    """Those that this visitor has to do with, if that is known."""
    raise NotImplementedError


@Hook
def banners(request: HttpRequest) -> Iterable[Banner]:
    """What this visitor should be told on every page."""
    raise NotImplementedError
