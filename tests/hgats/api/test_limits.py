"""Limits, and errors as problem details."""

from contextlib import contextmanager
from functools import partial

import pytest
from django.db import OperationalError, connection
from django.test import Client

from hgats.api import limits
from hgats.api.problems import Problem
from tests.hgats.api.calls import Caller, ok, problem, signed
from tests.threads import race
from transfers.models import Transfer

pytestmark = pytest.mark.both_databases


@pytest.fixture
def still_minute(monkeypatch):
    """A fresh process, 45 seconds into a minute."""
    meter = limits.Meter()
    monkeypatch.setattr(limits, "admit", partial(meter.admit, seconds=45))


def test_past_its_rate_a_token_gets_a_429_that_is_not_kept(
    still_minute, settings, monkeypatch, station, desk, seller, buyer
):
    settings.HGATS_API_RATE, body = 2, signed(station, desk, vintage=2010, quantity=1)
    for _ in range(2):
        ok(seller.get("me/"))
    response = seller.post("transfers/", body, key="a")
    assert (problem(response, 429)["code"], response["Retry-After"]) == ("too_many_requests", "15")
    ok(buyer.get("me/"))
    monkeypatch.setattr(limits, "admit", partial(limits.Meter().admit, seconds=60))
    ok(seller.post("transfers/", body, key="a"), 201)


def test_callers_with_no_token_or_a_bad_one_share_their_addresses_rate(
    still_minute, settings, seller
):
    settings.HGATS_API_ANONYMOUS_RATE = 2
    callers = [Caller(), Caller(secret="guess"), Caller(secret="guess"), Caller(), seller]
    assert [each.get("directory/").status_code for each in callers] == [200, 401, 429, 429, 200]


def test_several_processes_together_admit_exactly_the_limit(transactional_db):
    def process():
        meter, admitted = limits.Meter(), 0
        try:
            while True:
                meter.admit("token 1", limit=1005, seconds=0)
                admitted += 1
        except Problem:
            return admitted

    assert sum(race(*[process] * 4)) == 1005


def test_the_rate_limit_writes_once_in_a_hundredth_of_the_limit(db, django_assert_num_queries):
    meter = limits.Meter()
    with django_assert_num_queries(2):
        for _ in range(1200):
            meter.admit("token 1", limit=60_000, seconds=0)


def test_a_body_past_the_limit_is_a_413(seller, settings):
    body = b" " * (2 * 2**20 + 1)
    assert problem(seller.post("transfers/", body, key="a"), 413)
    settings.MAX_REQUEST_BYTES = 1000
    assert problem(seller.post("transfers/", body), 413)


def test_a_body_that_no_database_or_parser_should_meet_is_a_400(station, desk, seller):
    start = '{"from": "000010FACLTY", "certify": true, "vintage": 2010, '
    for body in [
        "[" * 100_000,
        start + '"to": "1", "quantity": ' + "[" * 50 + "]" * 50 + "}",
        start + '"to": "9999\\u00001", "quantity": 1}',
        start + '"to": "\\ud800", "quantity": 1}',
        start + '"to": "1", "quantity": 1, "\\ud800": 1, "\\ud800": 2}',
        start + '"to": "1", "quantity": ' + "9" * 5000 + "}",
        start + '"to": "1", "quantity": 9007199254740992}',
        start + '"to": "1", "quantity": 1e999999999}',
        start + '"to": "1", "quantity": NaN}',
        start + '"to": "1", "quantity": 1, "quantity": 2}',
        b"\xff\xfe{",
        "[]",
        "",
    ]:
        for key in (None, str(hash(body))):
            assert problem(seller.post("transfers/", body, key=key), 400), body[:200]
    assert not Transfer.all_programs.exists()


def test_a_bad_parameter_is_a_400_that_names_it(station, seller):
    for path, name, value in [
        ("transfers/", "acount", "1"),
        ("transfers/", "reference", "a\0b"),
        ("transfers/", "cursor", "A"),
        ("transfers/", "limit", "1001"),
        ("transfers/", "status", ["held", "pending"]),
        ("journal/", "after", "9" * 30),
        ("journal/", "after", "999"),
        (f"accounts/{station.number}/holdings/", "on", "0001-01-01"),
        (f"accounts/{station.number}/holdings/", "on", "2010-06-02"),
    ]:
        (error,) = problem(seller.get(path, **{name: value}), 400)["errors"]
        assert error["parameter"] == name


def test_what_the_framework_refuses_is_a_problem_too(station, seller):
    huge = "9" * 30
    for path in ("nowhere/", "/api/", "/api/v2/me/", f"transfers/{huge}/", "accounts/1/holdings/"):
        assert problem(seller.get(path), 404), path
    assert problem(seller.get(f"accounts/{station.number}/compliance/{huge}/"), 404)
    assert problem(seller.post("transfers", {}), 404)
    assert problem(seller.post("transfers/", "a=1", content_type="text/plain"), 415)
    response = seller.post("me/")
    assert (problem(response, 405)["code"], response["Allow"]) == (
        "method_not_allowed",
        "GET, HEAD",
    )
    assert problem(Client().get("/api/v1/journal/", headers={"Host": "elsewhere"}), 400)


@contextmanager
def failing(error):
    def fail(*_query):
        raise error

    with connection.execute_wrapper(fail):
        yield Client(raise_request_exception=False)


def test_with_the_database_away_the_answer_is_a_503_problem(registry):
    with failing(OperationalError("Away")) as client:
        response = client.get("/api/v1/journal/")
    assert problem(response, 503)
    assert response["Retry-After"]


def test_a_fault_of_our_own_is_a_500_problem_that_tells_nothing(registry):
    with failing(RuntimeError("A secret")) as client:
        response = client.get("/api/v1/journal/")
    assert "secret" not in str(problem(response, 500))
