"""Every route, as every role. A new route fails here until `areas/` says who may use it."""

import csv
import html
import re
from contextlib import contextmanager

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from tests.browser import check_page, sign_in
from tests.walk import scene as scenes
from tests.walk.scene import EVERYONE, FORMULA, SCRIPT, routes

AREAS = {area.__name__.rpartition(".")[2]: area for area in scenes.import_submodules(scenes.areas)}
each_area = pytest.mark.parametrize("area", AREAS.values(), ids=AREAS)


@pytest.fixture
def scene(registry):
    return scenes.build()


def names_in(patterns):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from names_in(pattern.url_patterns)
        else:
            yield pattern.name


@contextmanager
def visitor(scene, role):
    """A client in that role, whose every effect is undone afterwards."""
    with transaction.atomic():
        client = Client()
        if role != "public":
            client.force_login(scene.people[role])
        yield client
        transaction.set_rollback(True)


def is_turned_away(response):
    to_sign_in = response.headers.get("Location", "").startswith(
        f"{reverse('account_login')}?next="
    )
    return response.status_code in (401, 403, 404) or to_sign_in


def test_every_route_says_who_may_use_it():
    assert set(names_in(get_resolver().url_patterns)) == {route.name for route in routes()}


@each_area
def test_each_route_admits_its_roles_and_no_others(scene, area):
    wrong = []
    for role in sorted(EVERYONE):
        for route in area.ROUTES:
            is_allowed = role in route.allowed
            for method in route.methods:
                with visitor(scene, role) as client:
                    response = route.visit(client, scene, role, method)
                if method == "post" and response.status_code == 405 and not route.is_post_only:
                    continue
                if is_allowed == is_turned_away(response) or response.status_code >= 500:
                    wrong.append(f"{role}: {method} {route.name} gave {response.status_code}")
    assert wrong == []


def visits(scene, area):
    """Each page of the area as each role that may see it: the response, and its queries."""
    for role in sorted(EVERYONE):
        with visitor(scene, role) as client:
            for route in area.ROUTES:
                if role in route.allowed and not route.is_post_only:
                    with CaptureQueriesContext(connection) as queries:
                        response = route.visit(client, scene, role)
                        content = response.getvalue()
                    # The API's rate limit writes only now and then.
                    count = sum("api_requestcount" not in each["sql"] for each in queries)
                    yield (role, route.name, route.query), client, response, content, count


@each_area
def test_no_pages_count_of_queries_grows_with_its_rows(scene, area):
    scenes.grow(scene)
    before = {key: count for key, *_, count in visits(scene, area)}
    for _ in range(3):
        scenes.grow(scene)
    after = {key: count for key, *_, count in visits(scene, area)}
    assert {key: (before[key], count) for key, count in after.items() if count > before[key]} == {}


@each_area
def test_names_stay_text_in_pages_and_downloads(scene, area):
    for key, client, response, content, _ in visits(scene, area):
        kind = response.headers["Content-Type"]
        downloads = [content] if kind.startswith("text/csv") else []
        if kind.startswith("text/html"):
            assert SCRIPT.encode() not in content, key
            for link in re.findall(r'href="(\?[^"]*csv[^"]*)"', content.decode()):
                path = response.request["PATH_INFO"]
                downloads.append(client.get(path + html.unescape(link)).getvalue())
        for download in downloads:
            cells = [cell for row in csv.reader(download.decode().splitlines()) for cell in row]
            assert not [cell for cell in cells if cell.startswith(FORMULA)], key


@each_area
def test_every_page_is_accessible_and_fits_a_phone(new_page, scene, area):
    preferred = ["representative", "administrator", "authority", *sorted(EVERYONE)]
    pages = {}
    for route in area.ROUTES:
        role = next((role for role in preferred if role in route.allowed), None)
        if role is None or route.is_post_only:
            continue
        if role not in pages:
            pages[role] = new_page()
            if role != "public":
                sign_in(pages[role], scene.people[role])
        if (
            pages[role]
            .request.get(route.url(scene))
            .headers["content-type"]
            .startswith("text/html")
        ):
            pages[role].goto(route.url(scene))
            check_page(pages[role], f"route-{route.name}")
