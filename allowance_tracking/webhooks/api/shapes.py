"""Events and webhooks as the API takes and gives them."""

from typing import Any, ClassVar

from rest_framework import serializers as s

from accounts.api.access import account_number
from allowance_tracking.webhooks.addresses import MAX_URL_LENGTH
from allowance_tracking.webhooks.models import Delivery, Topic
from hgats.api.paging import Paged, limit_parameter
from hgats.api.shapes import Exact, Flag, Input, Line, Shape, texts

_THEN = "2012-02-15T10:30:00-05:00"
_URL = "https://example.org/hooks"


def _some(field: type[Any], help_text: str = "", **options: Any) -> Any:
    """A member that only some types of event have."""
    return field(required=False, help_text=help_text, **options)


class EventLegSerializer(Shape):
    program = s.CharField()
    from_ = s.CharField()
    to = s.CharField()
    vintage = s.IntegerField(allow_null=True, help_text="Null if the offer named serials.")
    quantity = s.IntegerField()
    serials = texts(help_text="Those that the offer named.")
    price = Exact(allow_null=True)
    trade_date = s.DateField(allow_null=True)
    memo = s.CharField(allow_null=True)


class EventDataSerializer(Shape):
    """Which members it has depends on the event's type."""

    account = s.CharField(allow_null=True, help_text="Whose event it is. Null only in a ping.")
    entry = _some(s.IntegerField, "Its number in the journal.")
    program = _some(s.CharField)
    id = _some(s.IntegerField, "Of the transfer, proposal or deal.")
    reference = _some(s.CharField, "The registry's.")
    from_ = _some(s.CharField, allow_null=True)
    to = _some(s.CharField, allow_null=True)
    serials = texts(required=False)
    quantity = _some(s.IntegerField)
    reason = _some(s.CharField, "Why it came to nothing.", allow_null=True)
    deal = _some(s.IntegerField, "The deal of which the transfer is a leg.", allow_null=True)
    price = _some(Exact, "In dollars an allowance. Only for a party.", allow_null=True)
    trade_date = _some(s.DateField, "Only for a party.", allow_null=True)
    memo = _some(s.CharField, "Only for a party.", allow_null=True)
    client_reference = _some(s.CharField, "The account's own. Only for a party.", allow_null=True)
    offerer = _some(s.CharField)
    counterparty = _some(s.CharField)
    legs = _some(EventLegSerializer, many=True)
    kind = _some(s.CharField, "Of the movement, or of the journal's entry.")
    control_period = _some(s.IntegerField, allow_null=True)
    details = _some(s.DictField, "As in the public journal.")


class EventSerializer(Shape):
    """A row of the feed, and the body that a webhook is posted."""

    example = {
        "type": "allocation.recorded",
        "timestamp": "2012-02-15T15:30:00.000000+00:00",
        "cursor": "812.1",
        "data": {
            "account": "000010FACLTY",
            "entry": 812,
            "program": "HG",
            "kind": "allocation",
            "from": None,
            "to": "000010FACLTY",
            "control_period": None,
            "serials": ["2015-00000001..2015-00001000"],
            "quantity": 1000,
        },
    }

    type = s.CharField(help_text="Such as `transfer.held`. Skip any that you don't know.")
    timestamp = s.DateTimeField()
    cursor = _some(s.CharField, "Its own, and the same in the feed and a webhook. No ping has one.")
    data_ = EventDataSerializer()

    def to_representation(self, instance: Any) -> Any:
        """`Event.as_told` has written it, as for a webhook."""
        return instance


class EventFeedSerializer(Shape):
    results = EventSerializer(many=True)
    next = s.URLField(allow_null=True, help_text="Null once you have caught up.")
    cursor = s.CharField(help_text="Your next `after`, even if there are no results.")


class EventFilters(Input):
    after = s.RegexField(
        r"^([0-9]{1,15}(\.[0-9]{1,9})?)?$",
        required=False,
        allow_blank=True,
        help_text="The `cursor` of a page or an event. Without it, from the beginning.",
        error_messages={"invalid": "Give the cursor of a page or an event."},
    )
    account = account_number(required=False, help_text="Without it, all that you may read.")
    limit = limit_parameter(100)


def _topics(help_text: str = "") -> s.ListField:
    child = s.ChoiceField(Topic.values)
    return s.ListField(child=child, required=False, min_length=1, help_text=help_text)


class NewWebhookSerializer(Input):
    example = {"url": _URL, "topics": ["transfer", "deal"]}

    url = Line(max_length=MAX_URL_LENGTH)
    account = account_number(
        required=False, allow_null=True, help_text="Without it, all of yours, and any to come."
    )
    topics = _topics("The part of a type before the dot. By default, all.")


class WebhookChangeSerializer(Input):
    """What you leave out stays as it is."""

    example = {"is_enabled": True}

    url = Line(max_length=MAX_URL_LENGTH, required=False)
    topics = _topics()
    is_enabled = Flag(required=False, help_text="Turned on again, it gets all that it missed.")


class WebhookSerializer(Shape):
    example: ClassVar[Any] = {
        "id": 3,
        "reference": "W-000003",
        **NewWebhookSerializer.example,
        "account": None,
        "token": "K-000003",
        "added_at": _THEN,
        "is_enabled": True,
        "why_disabled": "",
        "failing_since": None,
    }

    id = s.IntegerField()
    reference = s.CharField()
    url = s.CharField()
    account = s.CharField(source="account_id", allow_null=True, help_text="Null for all of yours.")
    topics = texts()
    token = s.CharField(
        source="token.reference", allow_null=True, help_text="It is disabled when this one ends."
    )
    added_at = s.DateTimeField()
    is_enabled = s.BooleanField()
    why_disabled = s.CharField()
    failing_since = s.DateTimeField(allow_null=True)


class WebhookWithSecretSerializer(WebhookSerializer):
    example = WebhookSerializer.example | {"secret": "whsec_…"}

    secret = s.CharField(help_text="Keep it: no other call gives it.")


class AttemptSerializer(Shape):
    at = s.DateTimeField()
    status = s.IntegerField(allow_null=True, help_text="Of the receiver's answer.")
    outcome = s.CharField()
    milliseconds = s.IntegerField()


class DeliverySerializer(Shape):
    id = s.IntegerField()
    message_id = s.CharField(source="public_id", help_text="Its `webhook-id` header.")
    state = s.ChoiceField(Delivery.State.values)
    queued_at = s.DateTimeField()
    event = EventSerializer()
    attempts = AttemptSerializer(many=True, help_text="The oldest first.")


class DeliveryFilters(Paged):
    state = s.ChoiceField(Delivery.State.values, required=False)
