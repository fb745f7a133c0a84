"""What every call goes through: its caller, its limits, its input and its answer."""

import json
from collections.abc import Callable, Mapping
from functools import cache, wraps
from typing import Any, ClassVar, Concatenate, NoReturn, ParamSpec, TypeVar

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.http import urlencode
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.views import APIView

from hgats.api import idempotency, limits
from hgats.api.bodies import parsed, raw_body
from hgats.api.paging import Page
from hgats.api.problems import Problem, invalid, problem_for
from hgats.api.shapes import Input, Shape

P = ParamSpec("P")
E = TypeVar("E", bound="Endpoint")
Method = Callable[Concatenate[E, Request, P], HttpResponse]


class AlwaysJson(DefaultContentNegotiation):
    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Endpoint(APIView):
    """A call. Its methods are decorated with `reads` or `acts`, which also describe them."""

    is_public: ClassVar[bool] = False
    content_negotiation_class = AlwaysJson
    http_method_names = ["get", "head", "post", "delete"]
    asked: dict[str, Any]
    """The query's parameters, checked."""
    _body_shape: type[Input]

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if "number" in kwargs:  # An account's, which `Code` reads likewise in a query or a body.
            kwargs["number"] = kwargs["number"].upper()
        return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        try:
            token = request.auth
        except Problem:
            self._admit_anonymous()
            raise
        if token is not None:
            limits.admit(f"token {token}", limit=settings.HGATS_API_RATE)
            return
        self._admit_anonymous()
        if not self.is_public and request.method in self.allowed_methods:
            detail = "Send a token, as Authorization: Bearer TOKEN."
            raise Problem(401, detail, headers={"WWW-Authenticate": "Bearer"})

    def _admit_anonymous(self) -> None:
        network = limits.network_of(self.request._request)
        limits.admit(f"network {network}", limit=settings.HGATS_API_ANONYMOUS_RATE)

    def handle_exception(self, exc: Exception) -> Any:
        if problem := problem_for(exc):
            return problem.response()
        raise exc

    def body(self) -> dict[str, Any]:
        """Checked when it is asked for, so that a method can check a right first."""
        body = parsed(raw_body(self.request._request))
        try:
            return dict(_blank(self._body_shape).run_validation(body))
        except ValidationError as error:
            raise invalid(error.detail) from None

    def filters(self, **lookups: str) -> dict[str, Any]:
        """The lookups of those parameters that were given."""
        return {lookup: self.asked[name] for name, lookup in lookups.items() if name in self.asked}

    def answer_page(self, shape: type[Shape], page: Page, **members: object) -> HttpResponse:
        following = None
        if page.onward:
            query = urlencode({**self.request.query_params.dict(), **page.onward})
            following = self.url(f"{self.request.path}?{query}")
        rows = shape(page.rows, many=True).data
        return answer({"results": rows, "next": following, **members})

    def url(self, path: str) -> str:
        """In production it is the operator's address, whatever Host was sent."""
        if settings.IS_PRODUCTION:
            return f"{settings.HGATS_URL}{path}"
        return self.request.build_absolute_uri(path)


def answer(content: Shape | Mapping[str, Any], status: int = 200, *, at: str = "") -> HttpResponse:
    if isinstance(content, Shape):
        content = _blank(type(content)).to_representation(content.instance)
    body = json.dumps(content)
    return HttpResponse(body, "application/json", status, headers={"Location": at} if at else {})


@cache
def _blank(shape: type[Shape]) -> Shape:
    """Copying a shape's fields costs more than filling them, so all calls share one copy."""
    return shape()


def reads(
    name: str, summary: str, *, gives: Any, query: type[Input] = Input
) -> Callable[[Method[E, P]], Method[E, P]]:
    """Decorate a `get`. `name` is its operation's ID, and its docstring the description."""

    def decorate(method: Method[E, P]) -> Method[E, P]:
        @wraps(method)
        def checked(self: E, request: Request, /, *args: P.args, **named: P.kwargs) -> HttpResponse:
            self.asked = _parameters(request, query)
            return method(self, request, *args, **named)

        parameters = [] if query is Input else [query]
        return extend_schema(name, summary=summary, parameters=parameters, responses=gives)(checked)

    return decorate


def acts(
    name: str, summary: str, *, takes: type[Input] | None, gives: Mapping[int, Any]
) -> Callable[[Method[E, P]], Method[E, P]]:
    """Decorate a `post` or a `delete`, which then acts once for each Idempotency-Key."""

    def decorate(method: Method[E, P]) -> Method[E, P]:
        @wraps(method)
        def once(self: E, request: Request, /, *args: P.args, **named: P.kwargs) -> HttpResponse:
            self.asked, self._body_shape = _parameters(request, Input), takes or Input
            body, key = raw_body(request._request), request.META.get("HTTP_IDEMPOTENCY_KEY")
            if key is None:
                return method(self, request, *args, **named)
            return idempotency.once(
                owner=request.user.pk or 0,
                reach=getattr(request.auth, "accounts", None),
                key=key,
                path=f"{request.method} {request.path}",
                body=body,
                act=lambda: method(self, request, *args, **named),
            )

        return extend_schema(name, summary=summary, request=takes, responses=dict(gives))(once)

    return decorate


@extend_schema(exclude=True)
class NoSuchCall(Endpoint):
    """A redirect to the address with a slash would turn a client's POST into a GET."""

    is_public = True

    def http_method_not_allowed(self, request: HttpRequest, *args: Any, **kwargs: Any) -> NoReturn:
        raise Problem(404, "There is no such call. Each ends in a slash; see /api/v1/docs/.")


def _parameters(request: Request, shape: type[Input]) -> dict[str, Any]:
    given = request.query_params
    if shape is Input and not given:
        return {}
    if repeated := [name for name, values in given.lists() if len(values) > 1]:
        raise invalid({repeated[0][:40]: "Give it once."}, in_query=True)
    checked = shape(data=given.dict())
    if not checked.is_valid():
        raise invalid(checked.errors, in_query=True)
    return dict(checked.validated_data)
