"""A request with an Idempotency-Key acts once. Its answer commits together with its act."""

import json
import re
from collections.abc import Callable, Collection
from datetime import timedelta
from hashlib import sha256
from http import HTTPStatus

from django.http import HttpResponse
from django.utils import timezone

from hgats.api.bodies import parsed
from hgats.api.models import KeptAnswer
from hgats.api.problems import MEDIA_TYPE, Problem, problem_for
from hgats.program.digests import digest
from hgats.registry.locks import lock_request
from hgats.registry.sql import Statement, Trip, catch_up
from hgats.registry.tables import Table
from hgats.registry.transactions import atomic, with_the_commit

HEADER, REPLAYED = "Idempotency-Key", "Idempotency-Replayed"
KEY = re.compile(r"[ -~]{1,255}")
KEPT_FOR = timedelta(days=90)
_NOT_KEPT = (HTTPStatus.CONFLICT, HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
_ANSWERS = Table(KeptAnswer)
_KEPT = Statement(
    f"SELECT {_ANSWERS.columns()} FROM {_ANSWERS.name} WHERE slot = :slot", _ANSWERS.read
)

Act = Callable[[], HttpResponse]


def once(
    *, owner: int, reach: Collection[str] | None, key: str, path: str, body: bytes, act: Act
) -> HttpResponse:
    """`reach` is the accounts to which the token is limited. One for others gets no kept answer."""
    if not KEY.fullmatch(key):
        raise Problem(400, f"An {HEADER} is from 1 to 255 printable ASCII characters.")
    call = path if reach is None else f"{sorted(reach)} {path}"
    slot, fingerprint = digest(f"{owner} {key}"), _fingerprint(call, body)
    try:
        return _first_answer(slot, fingerprint, act)
    except Exception as error:
        problem = problem_for(error)
        if problem is None or problem.status in _NOT_KEPT:
            raise
        # The act is rolled back by now, so its refusal is kept by a transaction of its own.
        return _first_answer(slot, fingerprint, problem.response)


def forget_old_answers() -> None:
    old = KeptAnswer.objects.filter(kept_at__lt=timezone.now() - KEPT_FOR)
    if old.exists():
        old.delete()


class _Answered(BaseException):
    """It passes through the act, which must not take it for an error of its own."""

    def __init__(self, kept: KeptAnswer) -> None:
        self.kept = kept


def _first_answer(slot: str, fingerprint: str, act: Act) -> HttpResponse:
    try:
        return _act_and_keep(slot, fingerprint, act)
    except _Answered as answered:
        kept = answered.kept
    if kept.fingerprint != fingerprint:
        cause = f"This {HEADER} was used for another request, or by a token for other accounts."
        return Problem(422, cause).response()
    kind = MEDIA_TYPE if kept.status >= HTTPStatus.BAD_REQUEST else "application/json"
    headers = {REPLAYED: "true"} | ({"Location": kept.location} if kept.location else {})
    return HttpResponse(kept.body, kind, kept.status, headers=headers)


@atomic()
def _act_and_keep(slot: str, fingerprint: str, act: Act) -> HttpResponse:
    """The key is looked up in the act's first trip, and a repeated act gets no further."""
    lock_request(slot, trip := Trip())
    earlier = trip.add(_KEPT, slot=slot)

    def stop_if_answered() -> None:
        if earlier:
            raise _Answered(earlier[0])

    trip.hold_back(stop_if_answered)
    try:
        response = act()
    finally:
        if not trip.is_made:
            catch_up()
    row = {
        "slot": slot,
        "fingerprint": fingerprint,
        "status": response.status_code,
        "location": response.get("Location", ""),
        "body": response.content.decode(),
        "kept_at": timezone.now(),
    }
    with_the_commit(lambda trip: _ANSWERS.insert(trip, [row]))
    return response


def _fingerprint(path: str, body: bytes) -> str:
    """Spaces and the order of members make no other request."""
    try:
        body = json.dumps(parsed(body), sort_keys=True, default=lambda d: {"": str(d)}).encode()
    except Problem:
        body = b"unreadable " + body
    return sha256(f"{path}\n".encode() + body).hexdigest()
