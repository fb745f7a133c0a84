"""Every route, as every role. A new route fails here until `areas/` says who may use it."""

import csv
import html
import re
import shutil
from contextlib import contextmanager
from copy import deepcopy
from functools import partial

import pytest
from django.conf import settings
from django.db import connection, reset_queries, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from hgats.program.files import read_program_text
from hgats.registry import state
from hgats.registry.services import establish_registry
from tests.walk import scene as scenes
from tests.walk.scene import EVERYONE, FORMULA, SCRIPT, routes

AREAS = {area.__name__.rpartition(".")[2]: area for area in scenes.import_submodules(scenes.areas)}
each_area = pytest.mark.parametrize("area", AREAS.values(), ids=AREAS)


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture(scope="module")
def built(django_db_setup, django_db_blocker):
    """The scene is built once, in a transaction. Each test is a savepoint in it."""
    with django_db_blocker.unblock(), undone():
        establish_registry(program_text=read_program_text())
        yield scenes.build()
    state.forget()


@pytest.fixture
def scene(built, db):
    return deepcopy(built)


def names_in(patterns):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from names_in(pattern.url_patterns)
        else:
            yield pattern.name


@contextmanager
def visitor(scene, role):
    """A client in that role, whose every effect is undone afterwards."""
    with undone():
        client = Client()
        if role != "public":
            client.force_login(scene.people[role])
        yield client


def is_turned_away(response):
    to_sign_in = response.headers.get("Location", "").startswith(
        f"{reverse('account_login')}?next="
    )
    return response.status_code in (401, 403, 404) or to_sign_in


def test_every_route_says_who_may_use_it():
    assert set(names_in(get_resolver().url_patterns)) == {route.name for route in routes()}


@pytest.mark.prefers_postgresql
@each_area
def test_each_route_admits_its_roles_and_no_others(scene, area):
    wrong = []
    for role in sorted(EVERYONE):
        with visitor(scene, role) as client:
            cookies = client.cookies
            for route, method in [(each, way) for each in area.ROUTES for way in each.methods]:
                is_allowed = role in route.allowed
                client.cookies = deepcopy(cookies)
                with undone():
                    response = route.visit(client, scene, role, method)
                if method == "post" and response.status_code == 405 and not route.is_post_only:
                    continue
                if is_allowed == is_turned_away(response) or response.status_code >= 500:
                    wrong.append(f"{role}: {method} {route.name} gave {response.status_code}")
    assert wrong == []


def counted(visit):
    """The response, its content, and how many queries they took."""
    # Or the clock would decide which visit builds a whole download.
    shutil.rmtree(settings.HGATS_HOME / "downloads", ignore_errors=True)
    reset_queries()  # A full log would count none.
    with CaptureQueriesContext(connection) as queries:
        response = visit()
        content = response.getvalue()
    # The API's rate limit writes only now and then.
    return response, content, sum("api_requestcount" not in each["sql"] for each in queries)


def visits(scene, area):
    """Each page of the area as each role that may see it: the response, and its queries."""
    for role in sorted(EVERYONE):
        with visitor(scene, role) as client:
            for route in area.ROUTES:
                if role in route.allowed and not route.is_post_only:
                    visit = partial(route.visit, client, scene, role)
                    yield (role, route.name, route.query), client, *counted(visit)


def query_counts(scene):
    return {
        (name, *key): count
        for name, area in AREAS.items()
        for key, *_, count in visits(scene, area)
    }


@pytest.mark.slow
def test_no_pages_count_of_queries_grows_with_its_rows(scene):
    scenes.grow(scene)
    before = query_counts(scene)
    for _ in range(3):
        scenes.grow(scene)
    after = query_counts(scene)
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
