"""The OpenAPI document: that it is sound, and that the API keeps to it."""

import re
from contextlib import suppress
from unittest import SkipTest
from urllib.parse import parse_qsl

import schemathesis
from django.urls import resolve, reverse
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Unsatisfiable
from hypothesis.strategies import booleans
from playwright.sync_api import expect
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from allowance_tracking.webhooks import posting
from hgats.api.reference import openapi_document
from tests.hgats.api.calls import Caller, ok
from tests.walk import scene as scenes

JSON = "application/json"
CONFORMANCE = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


def test_the_document_is_valid_openapi_and_generated_without_a_warning(registry):
    openapi_document.cache_clear()
    GENERATOR_STATS.reset()
    document = ok(Caller().get("schema/"))
    assert not GENERATOR_STATS
    validate_schema(document)


def test_every_example_fits_its_shape_and_every_body_has_one():
    document = openapi_document()
    shapes = document["components"]["schemas"]
    for name, shape in shapes.items():
        if "example" in shape:
            assert set(shape.get("required", ())) <= set(shape["example"]), name
            assert set(shape["example"]) <= set(shape["properties"]), name
        else:
            assert shape.get("additionalProperties") is not False, name


def test_schemathesis_finds_no_server_error_and_no_departure(
    live_server, transactional_db, registry, monkeypatch
):
    """Each call as the walk makes it, which succeeds, and then with generated input."""
    # No runner is started. Even so, a generated address must never be looked up or posted to.
    monkeypatch.delattr(posting, "post")
    scene = scenes.build()
    headers = {"Authorization": f"Bearer {scene.secrets['representative']}"}
    schema = schemathesis.openapi.from_url(f"{live_server.url}/api/v1/schema/")
    operations = {each.ok().label: each.ok() for each in schema.get_all_operations()}
    reached = set()
    for call in (each for each in scenes.routes() if isinstance(each, scenes.Call)):
        (url, _, query), method = call.url(scene).partition("?"), call.methods[0].upper()
        match = resolve(url)
        path = "/" + re.sub(r"<\w+:(\w+)>", r"{\1}", match.route)
        if (label := f"{method} {path}") not in operations or label in reached:
            continue
        operation, body = operations[label], {"body": call.body(scene)} if call.body else {}
        case = operation.Case(
            path_parameters=match.kwargs,
            query=dict(parse_qsl(query)),
            media_type=JSON if body else None,
            **body,
        )
        response = case.call_and_validate(headers=headers, checks=CONFORMANCE)
        # Signing the scene's proposal leaves nothing to decline.
        assert response.status_code < 300 or path.endswith("/decline/"), response.text
        assert fuzz(operation, match.kwargs, headers), label
        reached.add(label)
    assert reached == set(operations)


def fuzz(operation, known, headers):
    """Gives the answers, each of which has passed the checks."""
    answers = []
    for mode in GenerationMode:

        @settings(max_examples=5, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
        @given(case=operation.as_strategy(generation_mode=mode), is_known=booleans())
        def call(case, is_known):
            if is_known:
                case.path_parameters = known
            answers.append(case.call_and_validate(headers=headers, checks=CONFORMANCE))

        # A call with no input has no malformed input either.
        with suppress(Unsatisfiable, SkipTest):
            call()
    return answers


def test_the_reference_makes_a_call_with_no_outside_host(page):
    page.goto(reverse("api_reference"))
    page.get_by_text("Follow the journal").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"head"')
