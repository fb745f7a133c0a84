import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.db.models import F

from accounts import hooks
from accounts.representation.services.permissions import set_right
from accounts.rights import NotPermitted, Right
from allowance_tracking.webhooks import posting
from allowance_tracking.webhooks.addresses import AddressRefused
from allowance_tracking.webhooks.models import Attempt, Delivery, Topic, Webhook
from allowance_tracking.webhooks.services import subscriptions
from hgats.jobs.schedule import run_errands
from hgats.jobs.threads import running_in_threads
from hgats.registry import clock
from hgats.registry.transactions import atomic
from tests import world
from tests.browser import check_page, sign_in
from tests.processes import CHECKOUT, Process, bare_environment, free_port, wait_until
from tests.signing import PASSWORD, with_password

pytestmark = pytest.mark.both_databases

TEN = "2010-00000001..2010-00000010"


def subscribe(account, url, topics=Topic.values, person=None):
    person = person or world.representative(account)
    return subscriptions.add_webhook(
        person=person, account=account, url=url, topics=topics, now=clock.now()
    )


def ping(webhook):
    return subscriptions.send_ping(person=webhook.person, webhook=webhook, now=clock.now())


def heard(receiver, path):
    """After the errand has done all that is due."""
    for _ in range(10):
        run_errands()
    return [event for where, _, event in receiver.requests if where == path]


def let_pass(**time):
    span = timedelta(**time)
    Delivery.objects.update(not_before=F("not_before") - span, queued_at=F("queued_at") - span)
    Webhook.objects.update(
        rests_until=F("rests_until") - span, failing_since=F("failing_since") - span
    )
    run_errands()


def test_a_secret_under_another_key_fails_its_delivery_and_holds_up_no_other(
    station, receiver, settings
):
    ping(subscribe(station, f"{receiver.url}/old"))
    settings.SECRET_KEY = "n" * 64
    ping(subscribe(station, f"{receiver.url}/new"))
    assert (len(heard(receiver, "/new")), heard(receiver, "/old")) == (1, [])
    assert "secret key has changed" in Attempt.objects.get(status=None).outcome


def test_each_party_hears_of_its_own_account_in_order_and_only_of_its_topics(station, receiver):
    desk, bystander = world.general(), world.general(2)
    subscribe(station, f"{receiver.url}/station", ["transfer", "allocation", "deduction"])
    subscribe(station, f"{receiver.url}/deductions", ["deduction"])
    subscribe(desk, f"{receiver.url}/desk")
    subscribe(bystander, f"{receiver.url}/bystander")
    world.transfer(station, desk, TEN, reference="T-7KQ2-M9XD-4BHC")
    world.transfer(station, desk, TEN)
    world.allocate(2011, {10: 50}, at="2010-07-01")
    world.report_year(10, 2010, 80)
    world.transfer(station, desk, "2010-00000100", at="2011-03-10")
    world.run_year(2010)

    assert [each["type"] for each in heard(receiver, "/station")] == [
        *("transfer.recorded", "transfer.rejected", "allocation.recorded"),
        *("transfer.held", "deduction.recorded", "transfer.recorded"),
    ]
    [deduction] = heard(receiver, "/deductions")
    assert deduction["data"]["serials"] == ["2010-00000011..2010-00000090"]
    assert heard(receiver, "/bystander") == []
    recorded, rejected, *_ = heard(receiver, "/desk")
    assert "does not hold" in rejected["data"]["reason"]
    guide = (CHECKOUT / "docs/reference/webhooks.md").read_text()
    example = json.loads(re.search(r"```json(.*?)```", guide, re.S)[1])
    example["data"] |= {name: recorded["data"][name] for name in ("id", "entry")}
    assert recorded == example | {"cursor": f"{recorded['data']['entry']}.2"}


def test_a_failure_is_tried_again_later_with_the_same_id_and_each_try_is_logged(station, receiver):
    delivery, receiver.status = ping(subscribe(station, receiver.url)), 500
    run_errands()
    let_pass(seconds=31)
    assert len(receiver.requests) == 1
    receiver.status = 200
    let_pass(seconds=30)
    let_pass(days=1)
    assert [each.status for each in delivery.attempts.order_by("pk")] == [500, 200]

    subscriptions.redeliver(person=delivery.webhook.person, delivery=delivery)
    run_errands()
    assert [headers["webhook-id"] for _, headers, _ in receiver.requests] == [
        delivery.public_id
    ] * 3


def test_days_of_failure_disable_it_and_turned_on_again_it_catches_up(station, receiver):
    webhook, desk, receiver.status = subscribe(station, receiver.url), world.general(), 503
    world.transfer(station, desk, TEN)
    for minutes in (0, 1, 5, 30, 120, 300, 600, 840, 1200, 1440, 1440):
        let_pass(minutes=minutes)
    assert (len(receiver.requests), Delivery.objects.get().state) == (10, "failed")
    assert webhook.person.notices.filter(subject__endswith="is disabled").count() == 1
    with pytest.raises(subscriptions.WebhookDisabled):
        ping(webhook)

    world.transfer(desk, station, TEN)
    receiver.requests.clear()
    receiver.status = 200
    assert heard(receiver, "/") == []
    subscriptions.change_webhook(
        person=webhook.person, webhook=webhook, is_enabled=True, now=clock.now()
    )
    assert [each["data"]["to"] for each in heard(receiver, "/")] == [desk.number, station.number]


def test_gone_disables_it_at_once(station, receiver):
    receiver.status = 410
    ping(subscribe(station, receiver.url))
    run_errands()
    assert Webhook.objects.get().standing == "Disabled"


@pytest.mark.parametrize("found_by", ["the errand", "the tick", "a lock"])
def test_it_ends_with_the_right_to_read(station, receiver, run_schedule, found_by):
    agent = world.representative(world.general())
    with pytest.raises(NotPermitted):
        subscribe(station, receiver.url, person=agent)
    set_right(person=agent, account=station, right=Right.READ)
    ping(subscribe(station, receiver.url, person=agent))
    if found_by == "a lock":
        with atomic():
            hooks.person_locked(person=agent, now=clock.now())
    else:
        set_right(person=agent, account=station, right=None)
        {"the errand": run_errands, "the tick": run_schedule}[found_by]()

    assert (Webhook.objects.count(), heard(receiver, "/")) == (0, [])
    assert agent.notices.filter(subject__endswith="has ended").count() == 1


def test_the_address_is_checked_again_at_each_delivery(station, receiver, settings):
    ping(subscribe(station, receiver.url))
    settings.HGATS_WEBHOOK_NETWORKS = []
    assert heard(receiver, "/") == []
    assert "not on the public internet" in Attempt.objects.get().outcome
    with pytest.raises(AddressRefused):
        subscribe(station, receiver.url)


def test_the_log_is_kept_for_thirty_days(station, receiver, run_schedule):
    ping(subscribe(station, receiver.url))
    for days, kept in [(29, 1), (2, 0)]:
        let_pass(days=days)
        run_schedule()
        assert Attempt.objects.count() == kept


def test_a_slow_receiver_holds_up_neither_mail_nor_another_webhook(
    transactional_db, station, receiver, read_mail, monkeypatch
):
    monkeypatch.setattr(posting, "SECONDS", 300)
    slow = ping(subscribe(station, f"{receiver.url}/trickle"))
    quick = ping(subscribe(station, receiver.url))
    with ThreadPoolExecutor(1) as runner:
        runner.submit(lambda: (run_errands(), connection.close()))
        try:
            wait_until(quick.attempts.exists, "the quick one")
            assert len(read_mail()) == 2
            run_errands()  # A second runner does not wait for the first.
            assert not slow.attempts.exists()
        finally:
            receiver.released.set()


def test_the_guides_receiver_takes_our_events_and_no_forged_one(station, receiver, tmp_path):
    port = free_port()
    webhook, forged = (subscribe(station, f"http://127.0.0.1:{port}/") for _ in range(2))
    example = Process(
        [sys.executable, CHECKOUT / "docs/examples/receiver.py", port],
        log=tmp_path / "receiver.log",
        env=bare_environment() | {"WEBHOOK_SECRET": webhook.secret},
    )
    try:
        example.wait_for("Listening")
        world.transfer(station, world.general(), TEN)
        run_errands()
        assert TEN in example.wait_for("transfer.recorded")
    finally:
        example.kill()
    statuses = dict(Attempt.objects.values_list("delivery__webhook", "status"))
    assert statuses == {webhook.pk: 204, forged.pk: 401}


def test_a_representative_adds_a_webhook_tests_it_and_removes_it(page, station, receiver, settings):
    settings.TICK_SECONDS = 3600
    sign_in(page, with_password(world.representative(station)))
    page.goto("/")
    page.get_by_role("link", name="Representative 10").first.click()
    page.get_by_role("link", name="Webhooks").click()
    page.get_by_role("link", name="Add a webhook").click()
    page.get_by_label("Your receiver's address").fill(receiver.url)
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_role("button", name="Add the webhook").click()
    secret = page.locator("#secret").inner_text()
    check_page(page)
    page.get_by_role("link", name="I have copied it").click()
    assert secret == Webhook.objects.get().secret
    assert secret not in page.content()

    with running_in_threads():
        page.get_by_role("button", name="Send a test").click()
        page.get_by_text("Answered 204.").wait_for()
    check_page(page)
    page.get_by_role("link", name=Webhook.objects.get().reference).click()
    check_page(page)
    page.get_by_role("link", name="Remove").click()
    page.get_by_role("button", name="Remove").click()
    page.get_by_text("You have no webhook.").wait_for()
