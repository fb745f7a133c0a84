"""Managing webhooks, and reading their logs."""

import json
from collections.abc import Callable
from functools import wraps
from http import HTTPStatus
from typing import Any

from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.utils import OpenApiCallback, OpenApiResponse, extend_schema
from rest_framework.request import Request

from accounts.api.access import account_for, caller
from allowance_tracking.webhooks.access import log_of, require_reader, webhooks_of
from allowance_tracking.webhooks.api import shapes
from allowance_tracking.webhooks.api.shapes import DeliverySerializer, WebhookSerializer
from allowance_tracking.webhooks.api.shapes import WebhookWithSecretSerializer as WithSecret
from allowance_tracking.webhooks.models import Attempt, Delivery, Topic, Webhook
from allowance_tracking.webhooks.services import subscriptions
from hgats.api.paging import Paged, listed, page_of_rows
from hgats.api.views import Endpoint, acts, answer, reads
from hgats.registry import clock

_POSTED = OpenApiCallback(
    "event",
    "{$request.body#/url}",
    extend_schema(
        summary="An event, posted to your receiver",
        description="Signed as Standard Webhooks specifies, in the headers `webhook-id`, "
        "`webhook-timestamp` and `webhook-signature`. It can come twice, with the same ID.",
        request=shapes.EventSerializer,
        responses={
            "2XX": OpenApiResponse(description="Taken. After any other answer it is tried again."),
            410: OpenApiResponse(description="The webhook is disabled."),
        },
    ),
)


def _with_secret(post: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """The secret joins the answer last, so that an Idempotency-Key keeps no clear copy."""

    @wraps(post)
    def told(self: Endpoint, request: Request, **named: Any) -> HttpResponse:
        response = post(self, request, **named)
        if response.status_code < HTTPStatus.BAD_REQUEST:
            kept = json.loads(response.content)
            response.content = json.dumps(kept | {"secret": _own(request, kept["id"]).secret})
            response["Cache-Control"] = "no-store"
        return response

    return told


class Webhooks(Endpoint):
    @reads("list_webhooks", "List your webhooks", query=Paged, gives=listed(WebhookSerializer))
    def get(self, request: Request) -> HttpResponse:
        """A token that may not sign sees only its own."""
        rows = webhooks_of(caller(request)).select_related("token")
        page = page_of_rows(rows, self.asked, newest_first=True)
        return self.answer_page(WebhookSerializer, page)

    @_with_secret
    @extend_schema(callbacks=[_POSTED])
    @acts(
        "add_webhook", "Add a webhook", takes=shapes.NewWebhookSerializer, gives={201: WithSecret}
    )
    def post(self, request: Request) -> HttpResponse:
        """It is told of what happens from now on, for as long as this token works."""
        body = self.body()
        added = subscriptions.add_webhook(
            person=caller(request),
            account=account_for(request, body["account"]) if body.get("account") else None,
            url=body["url"],
            topics=body.get("topics", Topic.values),
            now=clock.now(),
        )
        return answer(WebhookSerializer(added), 201, at=reverse("api_webhook", args=[added.pk]))


class OneWebhook(Endpoint):
    http_method_names = ["get", "head", "patch", "delete"]

    @reads("get_webhook", "Read a webhook", gives=WebhookSerializer)
    def get(self, request: Request, id: int) -> HttpResponse:
        """Without its secret."""
        return answer(WebhookSerializer(_own(request, id)))

    @acts(
        "change_webhook",
        "Change a webhook",
        takes=shapes.WebhookChangeSerializer,
        gives={200: WebhookSerializer},
    )
    def patch(self, request: Request, id: int) -> HttpResponse:
        """It then lasts as long as this token. What is waiting goes to the new address."""
        changed = subscriptions.change_webhook(
            person=caller(request), webhook=_own(request, id), now=clock.now(), **self.body()
        )
        return answer(WebhookSerializer(changed))

    @acts("remove_webhook", "Remove a webhook", takes=None, gives={204: None})
    def delete(self, request: Request, id: int) -> HttpResponse:
        """Nothing more is sent, not even what is waiting."""
        person = caller(request)
        webhook = get_object_or_404(webhooks_of(person), pk=id)
        self.body()
        subscriptions.remove_webhook(person=person, webhook=webhook, now=clock.now())
        return HttpResponse(status=HTTPStatus.NO_CONTENT)


class Secret(Endpoint):
    @_with_secret
    @acts(
        "rotate_webhook_secret", "Replace a webhook's secret", takes=None, gives={200: WithSecret}
    )
    def post(self, request: Request, id: int) -> HttpResponse:
        """From the next try on. What your receiver refuses meanwhile is tried again."""
        webhook = _own(request, id)
        self.body()
        changed = subscriptions.change_webhook(
            person=caller(request), webhook=webhook, renews_secret=True, now=clock.now()
        )
        return answer(WebhookSerializer(changed))


class Ping(Endpoint):
    @acts("ping_webhook", "Send a test", takes=None, gives={200: DeliverySerializer})
    def post(self, request: Request, id: int) -> HttpResponse:
        """Read the delivery again for your receiver's answer."""
        webhook = _own(request, id)
        self.body()
        ping = subscriptions.send_ping(person=caller(request), webhook=webhook, now=clock.now())
        return answer(DeliverySerializer(_delivery(request, id, ping.pk)))


class Deliveries(Endpoint):
    @reads(
        "list_deliveries",
        "List a webhook's deliveries",
        query=shapes.DeliveryFilters,
        gives=listed(DeliverySerializer),
    )
    def get(self, request: Request, id: int) -> HttpResponse:
        """The newest first, with every try."""
        rows = _log(request, id).filter(**self.filters(state="state"))
        page = page_of_rows(rows, self.asked, newest_first=True)
        return self.answer_page(DeliverySerializer, page)


class OneDelivery(Endpoint):
    @reads("get_delivery", "Read a delivery", gives=DeliverySerializer)
    def get(self, request: Request, id: int, delivery_id: int) -> HttpResponse:
        """With every try."""
        return answer(DeliverySerializer(_delivery(request, id, delivery_id)))


class Redelivery(Endpoint):
    @acts("redeliver", "Send a delivery again", takes=None, gives={200: DeliverySerializer})
    def post(self, request: Request, id: int, delivery_id: int) -> HttpResponse:
        """With the same ID and body, and a new round of tries."""
        delivery = _delivery(request, id, delivery_id)
        self.body()
        subscriptions.redeliver(person=caller(request), delivery=delivery)
        return answer(DeliverySerializer(_delivery(request, id, delivery_id)))


def _own(request: Request, pk: int) -> Webhook:
    person = caller(request)
    webhook = get_object_or_404(webhooks_of(person), pk=pk)
    require_reader(person, webhook)
    return webhook


def _log(request: Request, pk: int) -> QuerySet[Delivery]:
    attempts = Prefetch("attempts", Attempt.objects.order_by("pk"))
    return log_of(caller(request), _own(request, pk)).prefetch_related(attempts)


def _delivery(request: Request, pk: int, delivery_id: int) -> Delivery:
    return get_object_or_404(_log(request, pk), pk=delivery_id)
