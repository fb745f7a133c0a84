"""Pages that show a new secret, once.

They answer the form itself: on its way through a redirect, the secret would have to be stored.
So a reload sends the form again, and must make nothing.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Any

from django.contrib import messages
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from hgats.program.digests import digest
from hgats.registry.locks import lock_request
from hgats.registry.transactions import atomic

View = Callable[..., HttpResponse]

_REMEMBERED_SECONDS = 7 * 24 * 3600


class _Repeated(Exception):
    pass


def secret_page(*, then: str, remedy: str) -> Callable[[View], View]:
    """Decorate each view that uses `making_a_secret`. A repeat goes to the URL named `then`."""

    def decorate(view: View) -> View:
        @never_cache
        @sensitive_post_parameters()
        @wraps(view)
        def once(request: HttpRequest, **arguments: Any) -> HttpResponse:
            # Asked before the view, which would count the spent code as a wrong one.
            if not ((key := _key(request)) and key in cache):
                with suppress(_Repeated):
                    return view(request, **arguments)
            messages.info(request, f"That was done already, and is shown only once. {remedy}")
            return redirect(reverse(then, kwargs=arguments))

        return once

    return decorate


@contextmanager
def making_a_secret(request: HttpRequest) -> Iterator[None]:
    """A transaction that the same form can't have twice."""
    with atomic():
        if key := _key(request):
            lock_request(key)
            if not cache.add(key, True, _REMEMBERED_SECONDS):
                raise _Repeated
        yield


def _key(request: HttpRequest) -> str | None:
    """Django masks the CSRF token afresh for each page, so it names one drawing of a form."""
    token = request.POST.get("csrfmiddlewaretoken")
    return token and digest(f"secret {request.user.pk} {request.path} {token}")
