"""Every page, as one role that may see it."""

from urllib.parse import urlsplit

import pytest
from django.test.signals import template_rendered

from tests.browser import check_page, sign_in
from tests.walk import scene as scenes

PREFERRED = ["representative", "administrator", "authority", *sorted(scenes.EVERYONE)]
MOST_ENTRIES, MOST_TABS = 8, 5


def check_the_way(page, *, is_signed_in):
    """The menu and an account's tabs are short, and say where one is."""
    assert page.locator("nav[aria-label=Main] a").count() <= MOST_ENTRIES, page.url
    if is_signed_in:
        marked = page.locator("#menu [aria-current]").count()
        assert marked == 1, f"{page.url} marks {marked} entries of the menu"
    if urlsplit(page.url).path.startswith("/accounts/") and (tabs := page.locator(".tabs a").all()):
        assert len(tabs) <= MOST_TABS, page.url
        assert page.locator(".tabs [aria-current]").count() == 1, page.url


@pytest.fixture
def rendered():
    """The names of the templates that the server has rendered."""
    names = set()

    def note(template, **_):
        names.add(template.name)

    template_rendered.connect(note)
    yield names
    template_rendered.disconnect(note)


@pytest.mark.slow
@pytest.mark.timeout(1800)
def test_every_page_is_accessible_and_fits_a_phone(new_page, rendered, pytestconfig):
    """Without --full, axe passes over a page whose every template it has seen."""
    scene, pages, seen, faults = scenes.build(), {}, set(), []
    for route in scenes.routes():
        role = next((role for role in PREFERRED if role in route.allowed), None)
        if role is None or route.is_post_only:
            continue
        if role not in pages:
            pages[role] = new_page()
            if role != "public":
                sign_in(pages[role], scene.people[role])
        page, url = pages[role], route.url(scene)
        if page.request.get(url).headers["content-type"].startswith("text/html"):
            rendered.clear()
            page.goto(url)
            is_new = not rendered <= seen
            seen |= rendered
            try:
                check_page(page, f"route-{route.name}", axe=is_new or pytestconfig.option.full)
                check_the_way(page, is_signed_in=role != "public")
            except AssertionError as fault:
                faults.append(str(fault))
    assert seen
    assert not faults, "\n".join(faults)
