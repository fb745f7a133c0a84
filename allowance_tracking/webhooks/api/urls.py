from django.urls import path

from allowance_tracking.webhooks.api import events, webhooks

_WEBHOOK = "webhooks/<int:id>"
_DELIVERY = f"{_WEBHOOK}/deliveries/<int:delivery_id>"

urlpatterns = [
    path("events/", events.Events.as_view(), name="api_events"),
    path("webhooks/", webhooks.Webhooks.as_view(), name="api_webhooks"),
    path(f"{_WEBHOOK}/", webhooks.OneWebhook.as_view(), name="api_webhook"),
    path(f"{_WEBHOOK}/secret/", webhooks.Secret.as_view(), name="api_webhook_secret"),
    path(f"{_WEBHOOK}/ping/", webhooks.Ping.as_view(), name="api_webhook_ping"),
    path(f"{_WEBHOOK}/deliveries/", webhooks.Deliveries.as_view(), name="api_deliveries"),
    path(f"{_DELIVERY}/", webhooks.OneDelivery.as_view(), name="api_delivery"),
    path(f"{_DELIVERY}/redeliver/", webhooks.Redelivery.as_view(), name="api_redeliver"),
]
