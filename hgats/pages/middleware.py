"""What holds for every request: its size, time zone and program, and how a refusal is shown."""

from collections.abc import Callable
from http import HTTPStatus

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.cache import add_never_cache_headers

from hgats.errors import BadInput, Refused
from hgats.pages.listing import Download
from hgats.pages.programs import in_program, names_a_program, shown_program
from hgats.registry.agency import LOGO_PATH
from hgats.registry.state import time_zone
from hgats.registry.transactions import Busy

Handler = Callable[[HttpRequest], HttpResponseBase]

RETRY_AFTER_SECONDS = 5

_LOGO_HEADERS = {
    "Cache-Control": "public, max-age=86400",
    # An SVG file keeps its own styles, and runs no script.
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:",
}


def limit_size(get_response: Handler) -> Handler:
    """Refuse a body that is too large before any of it is parsed."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if length.isdecimal() and int(length[:20]) > settings.MAX_REQUEST_BYTES:
            page = render_to_string("413.html", {"limit": settings.MAX_REQUEST_BYTES})
            return HttpResponse(page, status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        return get_response(request)

    return middleware


def serve_logo(get_response: Handler) -> Handler:
    """Like a static file, it needs no session and no database, so error pages have it too."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path != LOGO_PATH or not (logo := settings.AGENCY.logo):
            return get_response(request)
        return HttpResponse(logo.content, logo.content_type, headers=_LOGO_HEADERS)

    return middleware


class PageMiddleware:
    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        with timezone.override(time_zone()):
            response = self.get_response(request)
        if isinstance(response, HttpResponseRedirect) and names_a_program(request):
            response["Location"] = in_program(shown_program(request), response["Location"])
        if request.user.is_authenticated:
            add_never_cache_headers(response)
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponseBase | None:
        match error:
            case Download():
                return error.response
            case PermissionDenied():
                return None  # Django renders 403.html, even if it is a `Refused` too.
            case Refused():
                return render(request, "409.html", {"error": error}, status=HTTPStatus.CONFLICT)
            case BadInput():
                context = {"faults": error.faults}
                return render(request, "400.html", context, status=HTTPStatus.BAD_REQUEST)
            case Busy():
                response = render(request, "503.html", status=HTTPStatus.SERVICE_UNAVAILABLE)
                response["Retry-After"] = RETRY_AFTER_SECONDS
                return response
        return None
