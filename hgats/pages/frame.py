"""What base.html shows around a page."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import chain

from django.http import HttpRequest

from hgats.pages import hooks
from hgats.pages.addresses import this_page_with
from hgats.pages.hooks import Banner, Link
from hgats.pages.menus import Menu, menu_of
from hgats.pages.programs import choices_for, in_program, sole_program
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.registry.state import current_registry, registry_title, runs_only_mercury

_OF_ANY_PROGRAM = ("first", "last", "on", "map", "serial")


@dataclass(frozen=True)
class Frame:
    title: str
    icon: str
    programs: Sequence[Program]
    program: Program | None
    """The one that the page is about."""
    other_programs: list[tuple[Program, str]]
    """Each that has this page too, with its address there."""
    sandbox_time: datetime | None
    menu: Menu
    personal: Menu
    is_about_you: bool
    """The page belongs to the person's name, and to no menu."""
    banners: list[Banner]

    @property
    def waiting(self) -> Link:
        """What a folded menu says of the counts inside it."""
        entries = [*self.menu.entries, *self.personal.entries]
        return Link("Menu", "#menu", count=sum(each.count for each in entries))


def frame_for(request: HttpRequest) -> Frame:
    registry = current_registry()
    links = list(chain(*hooks.navigation(request)))
    personal = menu_of((link for link in links if link.personal), request.path)
    is_about_you = request.path.startswith(("/you/", "/auth/"))
    path = "" if personal.entry or is_about_you else request.path
    return Frame(
        title=registry_title(),
        icon="pages/icon.svg" if runs_only_mercury() else "pages/mark.svg",
        programs=registry.programs,
        program=sole_program(request),
        other_programs=[(each, _in(each, request)) for each in choices_for(request)],
        sandbox_time=clock.now() if registry.is_sandbox else None,
        menu=menu_of((link for link in links if not link.personal), path),
        personal=personal,
        is_about_you=is_about_you,
        banners=list(chain(*hooks.banners(request))),
    )


def _in(program: Program, request: HttpRequest) -> str:
    """Searches, filters and dates go along, and a year that the program has. An ID would not do."""
    year = request.GET.get("year", "")
    has_year = len(year) == 4 and year.isdecimal() and int(year) >= program.first_control_period
    kept = (*_OF_ANY_PROGRAM, "year") if has_year else _OF_ANY_PROGRAM
    # A list's parameters are the ones with a hyphen.
    left = [name for name in request.GET if "-" not in name and name not in kept]
    return in_program(program, this_page_with(request, **dict.fromkeys(left)))
