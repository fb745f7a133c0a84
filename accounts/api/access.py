"""What every call that needs a token starts with."""

from collections.abc import Mapping
from typing import Any

from rest_framework.request import Request

from accounts.models import Account, Person, Submission, Unit
from accounts.rights import NotPermitted, Right
from accounts.signing.documents import Signature
from accounts.views import access
from hgats.api.problems import invalid
from hgats.api.shapes import Code, Line
from hgats.program.identifiers import MAX_ACCOUNT_NUMBER_LENGTH, MAX_UNIT_ID_LENGTH


def caller(request: Request) -> Person:
    """Every check of this person's rights is narrowed by the token that they sent."""
    return access.signed_in(request._request)


def whole_person(request: Request) -> Person:
    """For what may speak of any of the person's accounts."""
    person = caller(request)
    if person.acting_token and not person.acting_token.covers(None):
        raise NotPermitted("This needs a token that is not limited to some accounts.")
    return person


def token_signature(request: Request) -> Signature:
    """Call it only once the body's `certify` is checked."""
    return Signature(signer=caller(request), method=Submission.Method.TOKEN)


def account_for(request: Request, number: str, right: Right = Right.READ) -> Account:
    return access.account_for(request._request, number, right)


def plant_for(request: Request, number: str, right: Right = Right.READ) -> Account:
    return access.plant_for(request._request, number, right)


def unit_of(account: Account, body: Mapping[str, Any]) -> Unit:
    unit = account.source.units.filter(identifier=body["unit_id"]).first()
    if unit is None:
        raise invalid({"unit_id": "The account has no such unit."})
    return unit


def account_number(**options: Any) -> Code:
    return Code(max_length=MAX_ACCOUNT_NUMBER_LENGTH, **options)


def unit_id(**options: Any) -> Line:
    return Line(max_length=MAX_UNIT_ID_LENGTH, help_text="Text: 1 and 01 are two units.", **options)
