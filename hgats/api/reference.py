"""Serving the OpenAPI document, and the page that browses it."""

from functools import cache
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from hgats.api.views import Endpoint, answer
from hgats.registry.state import programs, registry_title
from hgats.wording import listed


@cache
def openapi_document() -> dict[str, Any]:
    return dict(SchemaGenerator().get_schema(request=None, public=True))


@extend_schema(exclude=True)
class Schema(Endpoint):
    is_public = True

    def get(self, request: Request) -> HttpResponse:
        document = openapi_document()
        runs = listed(f"the {each.name} ({each.rule})" for each in programs())
        own = {"title": registry_title(), "description": f"The registry of {runs}."}
        return answer(document | {"info": document["info"] | own})


@login_not_required
@require_safe
def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "api/reference.html")
