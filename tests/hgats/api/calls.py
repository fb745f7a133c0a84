"""Calling the API through Django's client."""

import json

from django.test import Client

from accounts.models import Token
from accounts.notices.services import silenced
from accounts.people.services.tokens import make_token
from accounts.rights import OPERATOR
from hgats.registry import clock
from tests.signing import enrolled


def secret_for(person, extent="sign", *, accounts=None, days=366):
    with silenced():
        return make_token(
            actor=OPERATOR,
            person=enrolled(person),
            name="Trading system",
            extent=Token.Extent(extent),
            accounts=accounts and [account.number for account in accounts],
            days=days,
            now=clock.now(),
        )[1]


class Caller:
    """`Caller()` is the public."""

    def __init__(self, person=None, extent="sign", *, secret=None, **limits):
        self.secret = secret_for(person, extent, **limits) if person else secret
        self.headers = {"Authorization": f"Bearer {self.secret}"} if self.secret else {}

    def get(self, path, **query):
        return Client().get(self._url(path), query or None, headers=self.headers)

    def post(self, path, body=None, *, key=None, content_type="application/json", verb="post"):
        headers = self.headers | ({} if key is None else {"Idempotency-Key": key})
        data = body if isinstance(body, str | bytes) else json.dumps(body or {})
        return getattr(Client(), verb)(self._url(path), data, content_type, headers=headers)

    def rows(self, path, **query):
        """Every row of a list, page after page."""
        page = ok(self.get(path, **query))
        return page["results"] + (self.rows(page["next"]) if page["next"] else [])

    def _url(self, path):
        return path if path.startswith(("/", "http")) else f"/api/v1/{path}"


def ok(response, status=200):
    assert (response.status_code, response["Content-Type"]) == (status, "application/json"), (
        response.text
    )
    return response.json()


def problem(response, status):
    assert response.status_code == status, response.text
    assert response["Content-Type"] == "application/problem+json"
    document = response.json()
    assert document["status"] == status
    assert all(document[member] for member in ("type", "title", "detail", "code"))
    return document


def order(transferor, transferee, *serials, **more):
    to = getattr(transferee, "number", transferee)
    return {"from": transferor.number, "to": to} | ({"serials": serials} if serials else {}) | more


def signed(transferor, transferee, *serials, **more):
    return order(transferor, transferee, *serials, **{"certify": True} | more)
