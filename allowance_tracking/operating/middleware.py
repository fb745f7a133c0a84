"""Each request is logged and counted, and probes are answered before anything can fail them."""

import logging
import re
import time
from http import HTTPMethod, HTTPStatus
from secrets import token_hex
from typing import Any, cast

from django.conf import settings
from django.contrib.auth import get_user
from django.contrib.auth.middleware import AuthenticationMiddleware
from django.http import HttpRequest, HttpResponseBase
from django.urls import resolve
from django.utils.functional import SimpleLazyObject

from allowance_tracking.operating.logs import route_of
from allowance_tracking.operating.metrics import count_request
from hgats.pages.middleware import Handler
from hgats.registry.log_context import elapsed_ms, log_context

_PROBES = ("/healthz", "/metrics")
_REQUEST_ID = re.compile(r"[\w-]{8,64}", re.ASCII)

logger = logging.getLogger("allowance_tracking.requests")


def observe(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        began, request_id = time.monotonic(), _request_id(request)
        with log_context(request_id=request_id):
            response = get_response(request)
            response["X-Request-ID"] = request_id
            _record(request, response.status_code, elapsed_ms(began))
        return response

    return middleware


def answer_probes(get_response: Handler) -> Handler:
    """They come to whatever address the machine has, and need no session and no database."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path not in _PROBES:
            return get_response(request)
        request.resolver_match = resolve(request.path)
        response: HttpResponseBase = request.resolver_match.func(request)
        return response

    return middleware


class Authentication(AuthenticationMiddleware):
    """The person takes the lazy object's place once known, and so the log can tell if they are."""

    def process_request(self, request: HttpRequest) -> None:
        def find() -> Any:
            request.user = get_user(request)
            return request.user

        request.user = cast(Any, SimpleLazyObject(find))


def _request_id(request: HttpRequest) -> str:
    given = request.META.get("HTTP_X_REQUEST_ID", "") if settings.HGATS_PROXIES else ""
    return given if _REQUEST_ID.fullmatch(given) else token_hex(16)


def _record(request: HttpRequest, status: int, duration_ms: float) -> None:
    # A label that the caller could choose freely would let the metrics grow without end.
    method = request.method if request.method in HTTPMethod.__members__ else "OTHER"
    route = route_of(request)
    count_request(method=str(method), route=route, status=status, seconds=duration_ms / 1000)
    is_routine = route in (*_PROBES, "(static)") and status < HTTPStatus.BAD_REQUEST
    facts = {"method": method, "route": route, "status": status, "duration_ms": duration_ms}
    logger.log(
        logging.DEBUG if is_routine else logging.INFO,
        "request",
        extra=facts | {"person_id": _person_id(request)},
    )


def _person_id(request: HttpRequest) -> int | None:
    """Only if the request has found out already: logging asks the database nothing."""
    user = getattr(request, "user", None)
    return None if type(user) is SimpleLazyObject else getattr(user, "pk", None)
