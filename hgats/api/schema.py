"""The OpenAPI document, which is generated from the calls and their shapes."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers as s

from hgats.api import idempotency
from hgats.api.problems import MEDIA_TYPE
from hgats.api.shapes import Input, Shape

_ANY_CALL = {
    400: "Malformed. `errors` names each place.",
    401: "The token is missing, unknown, expired or revoked.",
    403: "The person or the token lacks the right.",
    404: "There is no such thing.",
    409: "The rule, a safeguard or a stop refuses it. Nothing changed; `code` says which.",
    429: "Too many requests. Wait for Retry-After seconds.",
    503: "The registry is busy, or its database is away. Repeat it with the same Idempotency-Key.",
}
_WITH_A_BODY = {
    413: "The body is too large.",
    415: "The body is not application/json.",
    422: "The Idempotency-Key was used for another request.",
}
_KEY = OpenApiParameter(
    idempotency.HEADER,
    str,
    OpenApiParameter.HEADER,
    pattern=f"^{idempotency.KEY.pattern}$",
    description="Any text of yours. The same again gives the first answer, and acts no more.",
)


class ErrorSerializer(Shape):
    pointer = s.CharField(required=False, help_text="A JSON pointer into the body.")
    parameter = s.CharField(required=False, help_text="Of the query.")
    detail = s.CharField()


class ProblemSerializer(Shape):
    """RFC 9457."""

    example = {
        "type": "about:blank",
        "title": "Conflict",
        "status": 409,
        "code": "not_enough_held",
        "detail": "Account 000010FACLTY holds 960 allowances of 2012, not 5,000.",
    }

    type = s.CharField()
    title = s.CharField()
    status = s.IntegerField()
    code = s.CharField(help_text="The kind of failure, for programs.")
    detail = s.CharField(help_text="For people.")
    errors_ = ErrorSerializer(many=True, required=False)
    index = s.IntegerField(required=False, help_text="Which transfer of a batch, from 0.")


class CallSchema(AutoSchema):
    """Adds what holds for every call: its token, its problems, and its Idempotency-Key."""

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            problem = self.resolve_serializer(ProblemSerializer(), "response")
            content = {MEDIA_TYPE: {"schema": problem.ref}}
            causes = _ANY_CALL | ({} if self.method == "GET" else _WITH_A_BODY)
            for status, answer in operation["responses"].items():
                answer["description"] = "Not submitted yet." if status == "202" else "Done."
            for status, cause in sorted(causes.items()):
                if not (self._is_public and status in (403, 409)):
                    operation["responses"][str(status)] = {"description": cause, "content": content}
        return operation

    @property
    def _is_public(self) -> bool:
        return bool(getattr(self.view, "is_public", False))

    def get_auth(self) -> list[dict[str, Any]]:
        return [{"token": []}, {}] if self._is_public else [{"token": []}]

    def get_override_parameters(self) -> list[Any]:
        return [] if self.method == "GET" else [_KEY]

    def get_tags(self) -> list[str]:
        """Calls are grouped by their module in their app's `api`."""
        *_, app, _api, module = type(self.view).__module__.split(".")
        return [(app if module == "views" else module).replace("_", " ").capitalize()]

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)  # type: ignore[no-untyped-call]
        if not type(serializer).__doc__:
            # It would be a base class's, which a generated client then shows as its own.
            schema.pop("description", None)
        if isinstance(serializer, Input):
            schema["additionalProperties"] = False
        if example := getattr(serializer, "example", None):
            schema["example"] = example
        return schema
