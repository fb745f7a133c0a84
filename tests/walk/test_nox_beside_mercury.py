"""A registry of mercury and a NOₓ program, whose every plant is in the second alone."""

import re
from copy import deepcopy
from functools import partial
from urllib.parse import urlsplit

import pytest

from accounts.models import Submission
from accounts.rights import OPERATOR
from accounts.sources.services import listing
from allowance_tracking.program_changes import add_program
from hgats.pages.programs import in_program
from hgats.program.files import read_program_text
from hgats.registry import state
from tests import twin, world
from tests.walk import scene as scenes
from tests.walk.crawling import crawl, name_of, program_in
from tests.walk.in_the_twin import MERCURY, TEXT, addresses, letters, mentions, registry_of, signed
from tests.walk.test_every_route import counted, visitor

pytestmark = pytest.mark.slow


def lists_programs(page):
    """The public's front page, a certificate's form, and a general account's transfer form."""
    name = name_of(page.url)
    is_front = name == "public" or (name, page.role) == ("home", "public")
    is_traders = name == "transfer_new" and "FACLTY" not in page.url
    return is_front or is_traders or name == "certificate_file"


@pytest.fixture(scope="module")
def built(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), registry_of(read_program_text()):
        add_program(actor=OPERATOR, text=TEXT, from_year=None, now=world.eastern("2006-01-01"))
        with pytest.MonkeyPatch.context() as patch:
            # The scene names no program, for its units or for anything else.
            patch.setattr(listing, "_in_the_first", lambda: (listing.Part(twin.CODE),))
            patch.setattr(world, "program_named", lambda _: state.program_named(twin.CODE))
            yield scenes.build()


@pytest.fixture
def scene(built, db):
    return deepcopy(built)


def test_nothing_of_a_plant_speaks_of_mercury_or_leads_to_its_pages(scene):
    pages = [*crawl(scene, "representative", addresses(scene, "representative"))]
    for role in ("public", "authority", "administrator"):
        urls = [in_program(scene.program, url) for url in addresses(scene, role)]
        pages += crawl(scene, role, urls)
    lists = [url for url in addresses(scene, "administrator") if not re.search(r"\d", url)]
    pages += crawl(scene, "administrator", lists, goes_on=False)
    for_each = {name_of(page.url) for page in pages if page.is_one_for_each_program}
    of_twin = [page for page in pages if page.program == twin.CODE]
    sent = [each for each in letters() if "9999" not in each[0]]  # Not of general accounts.

    def leaves(link):
        return name_of(link) in for_each and program_in(link) != twin.CODE

    def is_astray(page, link):
        is_here = urlsplit(link).path == urlsplit(page.url).path
        if is_here and program_in(link) == program_in(page.url):
            return False
        if lists_programs(page) and program_in(link):
            return False
        if page.program == twin.CODE:
            return leaves(link)
        return "FACLTY" in link and leaves(link) and program_in(link) == "HG"

    astray = {(page.url, link) for page in pages for link in page.links if is_astray(page, link)}
    astray |= {
        (subject, link)
        for subject, text in sent
        for link in re.findall(r"(?m)(?:^|https?://[^/\s]+)(/\S+)", text)
        if leaves(link)
    }
    texts = [(page.url, page.text) for page in of_twin if not lists_programs(page)]
    submissions = signed(Submission.objects.filter(account__kind="compliance"))

    assert [page.url for page in pages if page.status >= 500] == []
    assert len({name_of(page.url) for page in of_twin}) > 90
    faults = mentions(MERCURY, [*texts, *sent, *submissions]), *map(" leads to ".join, astray)
    assert not any(faults), "\n".join(faults)


def test_a_page_of_no_one_program_follows_its_plant_or_its_visitor(scene):
    with visitor(scene, "stranger") as client:
        for url in ("/", "/inbox/", "/filings/", f"/accounts/{scene.neighbour.pk}/?program=HG"):
            text = client.get(url).text
            assert mentions(MERCURY, [(url, text)]) == ""
            assert "/desk/holdings/?program=TWIN" in text
            assert re.findall('"/[^"]*program=HG', text) == []


def test_no_pages_count_of_queries_grows_with_its_rows(scene):
    def counts():
        found = {}
        for role in ("representative", "administrator"):
            with visitor(scene, role) as client:
                for place, url in enumerate(addresses(scene, role)):
                    visit = partial(client.get, in_program(scene.program, url))
                    *_, found[role, place, name_of(url)] = counted(visit)
        return found

    scenes.grow(scene)
    before = counts()
    scenes.grow(scene), scenes.grow(scene)
    assert {key: (before[key], n) for key, n in counts().items() if n > before[key]} == {}
