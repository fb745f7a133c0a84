from allowance_tracking.webhooks.models import Topic
from allowance_tracking.webhooks.services.subscriptions import add_webhook, send_ping
from tests import world
from tests.walk.scene import FORMULA, SCRIPT, SIGNED_IN, TODAY, Call, Route

OWNER = {"representative"}


def of_webhook(scene):
    return [scene.ping.webhook_id]


def of_spare(scene):
    return [scene.spare_webhook.pk]


def of_ping(scene):
    return [scene.ping.webhook_id, scene.ping.pk]


def nothing(scene):
    return {}


ROUTES = [
    Route("webhooks", SIGNED_IN),
    Route("new_webhook", SIGNED_IN),
    Route("webhook", OWNER, of_webhook),
    Route("change_webhook", OWNER, of_webhook),
    Route("new_webhook_secret", OWNER, of_webhook),
    Route("ping_webhook", OWNER, of_webhook, is_post_only=True),
    Route("enable_webhook", OWNER, of_webhook, is_post_only=True),
    Route("remove_webhook", OWNER, of_spare),
    Route("webhook_delivery", OWNER, of_ping),
]
CALLS = [
    Call("api_events", SIGNED_IN),
    Call("api_webhooks", SIGNED_IN),
    Call("api_webhooks", SIGNED_IN, body=lambda scene: {"url": "https://receiver.invalid/"}),
    Call("api_webhook", OWNER, of_webhook),
    Call("api_webhook_ping", OWNER, of_webhook, body=nothing),
    Call("api_deliveries", OWNER, of_webhook),
    Call("api_delivery", OWNER, of_ping),
    Call("api_redeliver", OWNER, of_ping, body=nothing),
    Call("api_webhook_secret", OWNER, of_webhook, body=nothing),
    Call("api_webhook", OWNER, of_webhook, body=lambda scene: {"topics": ["deal"]}, verb="patch"),
    Call("api_webhook", OWNER, of_spare, body=nothing, verb="delete"),
]


def populate(scene):
    """No delivery is left waiting, so nothing is sent."""
    person, now = scene.people["representative"], world.eastern(TODAY)
    url = f"https://receiver.invalid/{FORMULA}/{SCRIPT}"
    scene.spare_webhook = add_webhook(
        person=person, account=scene.station, url=url, topics=Topic.values, now=now
    )
    if scene.round == 1:
        scene.ping = send_ping(person=person, webhook=scene.spare_webhook, now=now)
    scene.ping.webhook.deliveries.create(type="ping", body=scene.ping.body, state="delivered")
    scene.ping.attempts.create(at=now, status=500, milliseconds=12)
    scene.ping.webhook.deliveries.filter(state="waiting").update(state="failed")
