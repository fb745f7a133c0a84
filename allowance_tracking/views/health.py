"""What a load balancer asks. Redis is no part of it: without Redis, work only waits."""

from http import HTTPStatus

from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from registry.models import Registry


@login_not_required
@require_safe
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    try:
        Registry.objects.only("id").get()
    except (Error, Registry.DoesNotExist):
        return HttpResponse(
            "The database can't be used.\n",
            content_type="text/plain",
            status=HTTPStatus.SERVICE_UNAVAILABLE,
        )
    return HttpResponse("Ready.\n", content_type="text/plain")
