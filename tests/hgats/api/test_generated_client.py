"""A client that is generated from the served OpenAPI document, as a broker would make one."""

import json
import re
import subprocess
import sys
from importlib import import_module

import pytest

from tests import world
from tests.hgats.api.calls import secret_for
from tests.hgats.api.test_guide import like
from tests.processes import CHECKOUT, bare_environment


@pytest.fixture
def generated(live_server, transactional_db, registry, tmp_path, monkeypatch):
    """Gives a module of the client by its name. The generator warns of whatever it leaves out."""
    config = tmp_path / "config.json"
    config.write_text('{"post_hooks": []}')
    command = [sys.executable, "-m", "openapi_python_client", "generate", "--fail-on-warning"]
    command += ["--url", f"{live_server.url}/api/v1/schema/", "--meta", "none"]
    command += ["--config", config, "--output-path", tmp_path / "registry_client"]
    made = subprocess.run(command, env=bare_environment() | {"no_proxy": "*"}, capture_output=True)
    assert made.returncode == 0, made.stdout + made.stderr
    monkeypatch.syspath_prepend(tmp_path)
    return lambda name: import_module(f"registry_client.{name}")


def the_manuals_swap():
    """The body and the answer of the offer, and then of the acceptance."""
    manual = (CHECKOUT / "docs/reference/deals.md").read_text()
    calls = re.findall(r"-d '(.*?)'\n(.*?)\n", manual, re.DOTALL)
    return [json.loads(text) for call in calls[:2] for text in call]


def test_it_settles_the_manuals_swap_and_follows_it_in_the_feed(generated, live_server):
    station, desk = world.source(10), world.general()
    for vintage in (2012, 2013):
        world.allocate(vintage, {10: 100})
    world.transfer(station, desk, "2013-00000001..2013-00000050")
    world.travel_to("2010-06-02")
    plant, broker = (
        generated("client").AuthenticatedClient(
            live_server.url, secret_for(world.representative(each)), httpx_args={"trust_env": False}
        )
        for each in (station, desk)
    )
    models, list_events = generated("models"), generated("api.events.list_events").sync
    offer, offered, acceptance, settled = the_manuals_swap()

    with plant, broker:
        cursor = list_events(client=broker).cursor
        deal = generated("api.deals.offer_deal").sync(
            client=plant, body=models.Offer.from_dict(offer), idempotency_key="swap-12"
        )
        assert like(deal.to_dict(), offered) == offered | {"id": deal.id}

        (news,) = list_events(client=broker, after=cursor).results
        accept = generated("api.deals.accept_deal").sync
        body = models.Acceptance.from_dict(acceptance)
        deal = accept(news.data.id, client=broker, body=body)
        assert like(deal.to_dict(), settled) == settled
        assert accept(deal.id, client=broker, body=body).code == "deal_closed"

        last = list_events(client=broker, after=news.cursor).results[-1]
        held = generated("api.disclosure.list_holdings").sync(desk.number, client=broker)
    assert (last.type_, last.data.reference) == ("deal.settled", deal.reference)
    assert [(each.vintage, each.allowances) for each in held.results] == [(2012, 40), (2013, 8)]
