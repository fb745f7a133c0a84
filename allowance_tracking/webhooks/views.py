"""A person's webhooks, and each one's log."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from accounts.models import Account
from accounts.people.forms import CredentialsForm
from accounts.rights import Right, accounts_with
from accounts.views.access import signed_in
from allowance_tracking.webhooks.access import log_of, require_owner, require_reader
from allowance_tracking.webhooks.addresses import MAX_URL_LENGTH
from allowance_tracking.webhooks.models import Delivery, Topic, Webhook
from allowance_tracking.webhooks.services import subscriptions
from allowance_tracking.webhooks.services.outbox import KEPT_FOR
from hgats.pages.confirming import confirmation
from hgats.pages.fields import LineField
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.listing import Column, Filter, Listing
from hgats.pages.secret_pages import making_a_secret, secret_page
from hgats.registry import clock

_REMEDY = "If you did not copy the secret, give the webhook a new one."

WEBHOOKS = Listing(
    "Webhooks",
    [
        Column("Webhook", "reference", link="get_absolute_url"),
        Column("Covers", "covers"),
        Column("Address", "url"),
        Column(
            "Status", "standing", tag={"On": "success", "Failing": "warning", "Disabled": "danger"}
        ),
    ],
    empty="You have no webhook.",
)
DELIVERIES = Listing(
    "Deliveries",
    [
        Column("Event", "type", link="get_absolute_url"),
        Column("Queued", "queued_at", sort=True),
        Column("Attempts", "tried", numeric=True),
        Column("Status", "get_state_display", tag={"Delivered": "success", "Failed": "danger"}),
    ],
    filters=[Filter("Status", "state", Delivery.State)],
    empty="Nothing has been sent yet.",
)
ATTEMPTS = Listing(
    "Attempts",
    [
        Column("When", "at"),
        Column("Outcome", "outcome"),
        Column("Milliseconds", "milliseconds", numeric=True),
    ],
    empty="It has not been tried yet.",
)


class ReceiverForm(CredentialsForm):
    url = LineField(
        label="Your receiver's address",
        max_length=MAX_URL_LENGTH,
        help_text="Like https://example.org/hooks. Whoever runs it sees your transfers and prices, "
        "even those that are not public.",
    )
    topics = forms.MultipleChoiceField(
        label="Which events should it be sent?",
        choices=Topic.choices,
        initial=Topic.values,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick at least one kind of event."},
    )
    field_order = ["account", "url", "topics"]


class WebhookForm(ReceiverForm):
    account = forms.ModelChoiceField[Account](
        None,
        required=False,
        empty_label="All my accounts, and any that I get later",
    )

    def __init__(self, *, http_request: HttpRequest, **options: Any) -> None:
        super().__init__(http_request=http_request, **options)
        field: Any = self.fields["account"]
        field.queryset = accounts_with(self.person, Right.READ).filter(closed_at=None)


def webhook_list(request: HttpRequest) -> HttpResponse:
    rows = signed_in(request).webhooks.select_related("account").order_by("-pk")
    return render(request, "webhooks/list.html", {"table": WEBHOOKS.of(request, rows)})


@secret_page(then="webhooks", remedy=_REMEDY)
def new_webhook(request: HttpRequest) -> HttpResponse:
    form = form_for(request, WebhookForm, http_request=request)
    if form.is_valid():
        answers = {name: form.cleaned_data[name] for name in ("account", "url", "topics")}
        with showing_refusals(form, "url"), making_a_secret(request):
            added = subscriptions.add_webhook(person=signed_in(request), now=clock.now(), **answers)
            return render(request, "webhooks/added.html", {"webhook": added})
    return form_page(
        request,
        form,
        caption="Webhooks",
        title="Add a webhook",
        submit="Add the webhook",
        cancel=reverse("webhooks"),
    )


@sensitive_post_parameters()
def change(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = _own(request, pk)
    initial = {"url": webhook.url, "topics": webhook.topics}
    form = form_for(request, ReceiverForm, http_request=request, initial=initial)
    if form.is_valid():
        answers = {name: form.cleaned_data[name] for name in initial}
        with showing_refusals(form, "url"):
            subscriptions.change_webhook(
                person=signed_in(request), webhook=webhook, now=clock.now(), **answers
            )
            messages.success(request, "The webhook is changed.")
            return redirect(webhook)
    return form_page(
        request,
        form,
        caption=f"Webhook {webhook.reference}",
        title="Change the webhook",
        intro="It keeps its secret and its log. What is still waiting goes to the address below.",
        submit="Save",
        cancel=webhook.get_absolute_url(),
    )


@secret_page(then="webhook", remedy=_REMEDY)
def new_secret(request: HttpRequest, pk: int) -> HttpResponse:
    webhook, form = _own(request, pk), form_for(request, CredentialsForm, http_request=request)
    if form.is_valid():
        with making_a_secret(request):
            webhook = subscriptions.change_webhook(
                person=signed_in(request), webhook=webhook, renews_secret=True, now=clock.now()
            )
        return render(request, "webhooks/added.html", {"webhook": webhook})
    return form_page(
        request,
        form,
        caption=f"Webhook {webhook.reference}",
        title="Make a new secret?",
        intro="The present secret ends at once. Until your receiver has the new one it will refuse "
        "events, which are then tried again.",
        submit="Make a new secret",
        cancel=webhook.get_absolute_url(),
        danger=True,
    )


def webhook_page(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = _own(request, pk)
    log = log_of(signed_in(request), webhook)
    rows = log.defer("body").annotate(tried=Count("attempts")).order_by("-pk")
    context = {
        "webhook": webhook,
        "topics": [Topic(each).label for each in webhook.topics],
        "deliveries": DELIVERIES.of(request, rows),
        "days": KEPT_FOR.days,
    }
    return render(request, "webhooks/webhook.html", context)


def delivery_page(request: HttpRequest, pk: int, delivery_id: int) -> HttpResponse:
    webhook = _own(request, pk)
    delivery = get_object_or_404(log_of(signed_in(request), webhook), pk=delivery_id)
    if request.method == "POST":
        subscriptions.redeliver(person=signed_in(request), delivery=delivery)
        return redirect(delivery)
    is_waiting = delivery.state == Delivery.State.WAITING and not webhook.why_disabled
    last = delivery.attempts.order_by("pk").last()
    is_put_off = last and not last.is_success and delivery.not_before > timezone.now()
    context = {
        "webhook": webhook,
        "delivery": delivery,
        "data": [
            (name, _in_words(value))
            for name, value in delivery.event["data"].items()
            if value is not None
        ],
        "attempts": ATTEMPTS.of(request, delivery.attempts.order_by("-pk")),
        "is_waiting": is_waiting,
        "is_on_its_way": is_waiting and not is_put_off,
    }
    return render(request, "webhooks/delivery.html", context)


@require_POST
def ping(request: HttpRequest, pk: int) -> HttpResponse:
    person, webhook = signed_in(request), _own(request, pk)
    return redirect(subscriptions.send_ping(person=person, webhook=webhook, now=clock.now()))


@require_POST
def enable(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = _own(request, pk)
    subscriptions.change_webhook(
        person=signed_in(request), webhook=webhook, is_enabled=True, now=clock.now()
    )
    messages.success(request, "The webhook is on, and is sent what it missed.")
    return redirect(webhook)


def remove(request: HttpRequest, pk: int) -> HttpResponse:
    person, webhook = signed_in(request), get_object_or_404(Webhook, pk=pk)
    require_owner(person, webhook)
    return confirmation(
        request,
        title="Remove the webhook",
        caption=f"Webhook {webhook.reference}",
        loss="Nothing more is sent, not even what is waiting. Its log and its secret are deleted.",
        submit="Remove",
        cancel=webhook.get_absolute_url(),
        act=lambda: subscriptions.remove_webhook(person=person, webhook=webhook, now=clock.now()),
        done=f"Webhook {webhook.reference} is removed.",
        then=reverse("webhooks"),
    )


def _in_words(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{k}: {_in_words(v)}" for k, v in value.items() if v is not None)
    return "; ".join(map(_in_words, value)) if isinstance(value, list) else str(value)


def _own(request: HttpRequest, pk: int) -> Webhook:
    webhook = get_object_or_404(Webhook.objects.select_related("account"), pk=pk)
    require_reader(signed_in(request), webhook)
    return webhook
