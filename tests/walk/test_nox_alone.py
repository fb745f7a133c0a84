"""Every page, answer and letter of a registry that runs only a NOₓ program."""

import json
import re

import pytest

from accounts.models import Submission
from tests.walk import scene as scenes
from tests.walk.crawling import crawl, name_of
from tests.walk.in_the_twin import (
    MERCURY,
    ROLES,
    TEXT,
    addresses,
    letters,
    mentions,
    registry_of,
    routes,
    signed,
)
from tests.walk.scene import Call

pytestmark = pytest.mark.slow

NO_SECTION = re.compile(r'class="cite">[^<]*part 97|\(40 CFR part 97, subpart EEEEE\)(?!\.")')
"""A citation that the program's file has no name for is the whole rule."""


def without_released_names(document):
    """The API's fields that are named for ounces stay, and each says whom it is for."""
    for schema in document["components"]["schemas"].values():
        for name in [each for each in schema.get("properties", ()) if "ounces" in each]:
            assert "only for a program in ounces" in schema["properties"].pop(name)["description"]
            schema["required"] = [each for each in schema.get("required", ()) if each != name]
    return json.dumps(document, ensure_ascii=False)


def test_a_nox_registry_never_speaks_of_mercury(db):
    with registry_of(TEXT):
        scene, pages = scenes.build(), []
        for role in ROLES:
            calls = [each for each in routes(role) if isinstance(each, Call)]
            pages += crawl(scene, role, addresses(scene, role), calls)
        sent, submissions = letters(), signed(Submission.objects)
    texts = [
        (page.url, without_released_names(json.loads(page.text)))
        if name_of(page.url) == "api_schema"
        else (page.url, page.text)
        for page in pages
    ]
    shown = {name_of(page.url) for page in pages if page.status == 200}

    assert [page.url for page in pages if page.status >= 500] == []
    assert len(shown) > 200
    assert len(sent) > 100
    assert shown >= {"api_schema", "calendar_feed", "record_set_aside", "table_upload"}
    assert not shown & {"permit_apply", "unit_applicability", "set_aside_request"}
    assert mentions(MERCURY, [*texts, *sent, *submissions]) == ""
    assert mentions(NO_SECTION, [*texts, *sent]) == ""
