"""Serving the OpenAPI document, and the page that browses it."""

import json
import re
from copy import deepcopy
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

_OF_MERCURY = re.compile(r"hg[\W_]|ounces|60\.41", re.IGNORECASE)


@cache
def openapi_document() -> dict[str, Any]:
    return dict(SchemaGenerator().get_schema(request=None, public=True))


def _with_own_examples(document: dict[str, Any]) -> dict[str, Any]:
    """They are mercury's, and "Try it out" sends them. One that fits no other is left out."""
    if any(each.code == "HG" for each in programs()):
        return document
    schemas = deepcopy(document["components"]["schemas"])
    for schema in schemas.values():
        text = json.dumps(schema.pop("example", None))
        text = text.replace('"program": "HG"', f'"program": "{programs()[0].code}"')
        if text != "null" and not _OF_MERCURY.search(text):
            schema["example"] = json.loads(text)
    return document | {"components": document["components"] | {"schemas": schemas}}


@extend_schema(exclude=True)
class Schema(Endpoint):
    is_public = True

    def get(self, request: Request) -> HttpResponse:
        document = _with_own_examples(openapi_document())
        runs = listed(f"the {each.name} ({each.rule})" for each in programs())
        own = {"title": registry_title(), "description": f"The registry of {runs}."}
        return answer(document | {"info": document["info"] | own})


@login_not_required
@require_safe
def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "api/reference.html")
