import re
from datetime import UTC, datetime

import pytest
from django.test import Client

from hgats.registry.models import Registry
from hgats.registry.services import set_clock


@pytest.mark.parametrize(
    ("path", "status", "text"),
    [
        ("/fail/refused/", 409, "Account &lt;7&gt; is closed."),
        ("/fail/denied/", 403, "Only its representative may sign."),
        ("/fail/bad/", 400, "The file is empty."),
        ("/fail/busy/", 503, "The registry is busy"),
        ("/fail/bug/", 500, "Something went wrong"),
        ("/nowhere/", 404, "Page not found"),
    ],
)
def test_a_failure_is_a_proper_page(visitor, path, status, text):
    visitor.raise_request_exception = False
    response = visitor.get(path)
    assert response.status_code == status
    assert text in response.text
    assert "a secret" not in response.text
    assert response.get("Retry-After") == ("5" if status == 503 else None)
    assert "default-src 'none'" in response["Content-Security-Policy"]


def test_a_refusal_in_a_form_keeps_the_answers(visitor):
    answers = {"to": "refused", "way": "oldest", "vintage": "2010", "certified": "on"}
    text = visitor.post("/transfer/", answers).text
    assert "Account &lt;7&gt; is closed." in text
    assert 'value="refused"' in text


def test_a_form_without_its_token_has_expired(specimen):
    response = Client(enforce_csrf_checks=True).post("/auth/login/")
    assert (response.status_code, "This form has expired" in response.text) == (403, True)


def test_an_unknown_host_is_refused(client, specimen):
    response = client.get("/", HTTP_HOST="other.example")
    assert (response.status_code, "could not be read" in response.text) == (400, True)


def test_a_request_past_a_limit_is_refused(visitor, settings):
    assert visitor.post("/transfer/", {"to": "x" * 3 * 2**20}).status_code == 400
    assert visitor.get("/?" + "a&" * 11_000).status_code == 400
    settings.MAX_REQUEST_BYTES = 1000
    assert visitor.post("/transfer/", {"to": "x" * 1000}).status_code == 413


def test_signed_in_pages_are_never_stored(visitor):
    assert "no-store" in visitor.get("/done/")["Cache-Control"]


def test_views_run_in_the_programs_time_zone(client, specimen):
    assert client.get("/zone/").text == "America/New_York"


def test_only_a_sandbox_shows_its_clock(visitor):
    assert "Sandbox" not in visitor.get("/done/").text
    Registry.objects.update(is_sandbox=True)
    set_clock(to=datetime(2011, 3, 1, 17, tzinfo=UTC))
    assert "Its clock reads</span> March 1, 2011, 12:" in visitor.get("/done/").text


def test_navigation_is_in_order_and_marks_where_one_is(visitor):
    main = re.search(r'<nav aria-label="Main">.*?</nav>', visitor.get("/transfer/").text, re.S)[0]
    assert re.findall(r'<a href="(.*?)"( aria-current)?', main) == [
        ("/", ""),
        ("/transfer/", " aria-current"),
        ("/progress/", ""),
    ]


def test_a_persons_name_stays_text(visitor, person):
    person.name = "<b>"
    person.save()
    text = visitor.get("/").text
    assert "&lt;b&gt;" in text
    assert "<b>" not in text
