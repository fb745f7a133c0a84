"""Sixteen clients fight over the same serials, while each part of the registry is killed in turn.

Four of them trade by swaps. The seed fixes what the clients ask for and the order of the kills.
It can't fix who wins.
"""

import csv
import json
import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from itertools import chain

import pytest

from hgats.program.serials import parse_range
from tests.processes import CHECKOUT, free_port, wait_until

pytestmark = pytest.mark.slow

SEED, CLIENTS, DEALERS, SERIALS = 6, 16, 4, 40
RECORDED_BETWEEN_KILLS = 8
ACCOUNTS = [f"{n:06d}FACLTY" for n in range(1, 5)]
SETTING_UP = """
import json
from tests.test_faults import set_up
print(json.dumps(set_up()))
"""
LOOKING_BACK = """
import json
from tests.test_faults import look_back
print(json.dumps(look_back()))
"""


def set_up():
    """In the registry's own process: one broker signs for four plants, which share the serials."""
    from accounts.people.services.people import Contact
    from accounts.people.services.tokens import make_token
    from accounts.rights import OPERATOR
    from hgats.registry import clock
    from tests import world
    from tests.signing import enrolled

    contact, now = Contact("Broker", "broker@example.org"), clock.now()
    plants = [world.source(n, representative=contact) for n in range(1, 5)]
    world.allocate(now.year + 1, dict.fromkeys(range(1, 5), SERIALS // 4))
    broker = enrolled(world.representative(plants[0]))
    _, token = make_token(actor=OPERATOR, person=broker, name="A", extent="sign", days=1, now=now)
    return token, now.year + 1


def look_back():
    from accounts.models import Submission
    from hgats.jobs.delivery import has_mail_to_send
    from hgats.jobs.models import Mail
    from transfers.models import Deal, Transfer

    return {
        "transfers": [
            [
                each.pk,
                each.status,
                each.transferor_id,
                each.transferee_id,
                [*map(str, each.serials)],
            ]
            for each in Transfer.all_programs.order_by("pk")
        ],
        "deals": [
            [each.pk, each.status, [*each.transfers.order_by("pk").values_list("pk", flat=True)]]
            for each in Deal.objects.order_by("pk")
        ],
        "submissions": Submission.objects.count(),
        "receipts": Mail.objects.filter(subject__startswith="Receipt").count(),
        "letters_due": has_mail_to_send(),
    }


class Market:
    """Each client repeats a request, under the same key, until it has a final answer."""

    def __init__(self, port, token, vintage, name=SEED):
        self.port, self.token, self.vintage, self.name = port, token, vintage, name
        self.answers, self.retried, self.closing = {}, Counter(), threading.Event()
        self.abandoned = threading.Event()
        self.paths, self.deals = {}, {}

    def trade(self, client):
        chance = random.Random(f"{self.name} {client}")
        for turn in range(10_000):
            if self.closing.is_set():
                return
            key, body = f"{self.name}-{client}-{turn}", self.order(chance)
            self.answers[key] = body, *self.until_answered(key, body)

    def deal(self, client):
        """Offer a swap, and accept it for the other party. Withdraw it if that is refused."""
        chance = random.Random(f"{self.name} {client}")
        for turn in range(10_000):
            if self.closing.is_set():
                return
            one, other = self.order(chance), {"vintage": self.vintage, "quantity": 2}
            del one["certify"]
            legs = [one, {"from": one["to"], "to": one["from"], **other}]
            chance.shuffle(legs)
            key = f"{self.name}-{client}-{turn}"
            if deal := self.act(key, "deals/", legs=legs, certify=True):
                path = f"deals/{deal['id']}"
                if not self.act(f"{key}-accept", f"{path}/accept/", certify=True):
                    assert self.act(f"{key}-withdraw", f"{path}/withdraw/")

    def act(self, key, path, **body):
        """Gives the deal as the client is told of it, unless the act is refused."""
        self.paths[key] = path
        status, answer = self.until_answered(key, body)
        self.answers[key] = body, status, answer
        if status != 409:
            self.deals[answer["id"]] = answer
        return status != 409 and answer

    def order(self, chance):
        giver, taker = chance.sample(ACCOUNTS, 2)
        body, first = {"from": giver, "to": taker, "certify": True}, chance.randint(1, SERIALS - 1)
        if chance.random() < 0.5:
            return body | {"vintage": self.vintage, "quantity": chance.randint(1, 3)}
        return body | {"serials": [f"{self.vintage}-{n:08d}" for n in (first, first + 1)]}

    def until_answered(self, key, body):
        while True:
            try:
                status, headers, answer = self.post(key, body)
            except (OSError, HTTPException):
                self.retried["no answer"] += 1
            else:
                if status != 503:
                    assert status in (200, 201, 409), answer
                    return status, json.loads(answer)
                assert headers["Retry-After"]
                assert json.loads(answer)["status"] == 503
                self.retried[503] += 1
            assert not self.abandoned.wait(0.2), "The test has failed."

    def post(self, key, body):
        headers = {
            "Authorization": f"Bearer {self.token}",
            "Content-Type": "application/json",
            "Idempotency-Key": key,
        }
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            path = self.paths.get(key, "transfers/")
            connection.request("POST", f"/api/v1/{path}", json.dumps(body), headers)
            response = connection.getresponse()
            return response.status, response.headers, response.read()

    def recorded(self):
        return sum(answer.get("status") == "recorded" for *_, answer in [*self.answers.values()])

    def settled(self):
        return sum(deal["status"] == "settled" for deal in [*self.deals.values()])


def in_the_registry(hgats, code):
    done = hgats("manage", "shell", "-v0", "-c", code, cwd=CHECKOUT)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.postgresql
def test_nothing_is_lost_doubled_or_half_settled_as_each_part_is_killed(
    hgats, redis_server, own_postgresql
):
    hgats.environment["DATABASE_URL"] = own_postgresql.url
    race(hgats, redis_server, database=own_postgresql)


@pytest.mark.sqlite
def test_nor_on_sqlite(hgats, redis_server):
    race(hgats, redis_server)


def race(hgats, redis_server, database=None):
    hgats.environment |= {"REDIS_URL": redis_server.url, "HGATS_TICK_SECONDS": "1"}
    assert hgats("program", "show").returncode == 0  # Creates the registry.
    port = free_port()
    market = Market(port, *in_the_registry(hgats, SETTING_UP))
    web, worker = hgats.start("serve", "--port", port), hgats.start("worker", "--concurrency", 1)
    hgats.start("beat")
    web.wait_for("Serving at")
    worker.wait_for("The worker is ready.")
    victims = [web, web, worker, redis_server, *[database] * (2 if database else 0)]
    random.Random(SEED).shuffle(victims)

    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = [
            pool.submit(market.deal if client < DEALERS else market.trade, client)
            for client in range(CLIENTS)
        ]

        def wait_for_more(count, how_many):
            enough = count() + how_many
            wait_until(
                lambda: [each.result() for each in clients if each.done()] or count() >= enough
            )

        try:
            for victim in victims:
                wait_for_more(market.recorded, RECORDED_BETWEEN_KILLS)
                wait_for_more(market.settled, 1)
                server = web.popen
                victim.kill()
                if victim is database:
                    wait_for_more(lambda: market.retried[503], CLIENTS)
                elif victim is web:
                    wait_for_more(lambda: market.retried["no answer"], CLIENTS)
                else:  # Trading needs neither Redis nor the worker.
                    wait_for_more(market.recorded, RECORDED_BETWEEN_KILLS)
                victim.start()
                # It would exit if it were still starting when the database is killed.
                worker.wait_for("The worker is ready.")
                assert victim is web or server.poll() is None
            wait_for_more(market.recorded, RECORDED_BETWEEN_KILLS)
            market.closing.set()
            for client in clients:
                client.result(timeout=120)
        finally:
            market.closing.set()
            market.abandoned.set()

    taken = {key: each for key, each in market.answers.items() if each[1] != 409}
    of_deals = [key for key in taken if key in market.paths]
    for key in random.Random(SEED).sample(sorted(taken), 20) + of_deals[:10]:
        body, *first_answer = taken[key]
        status, _, again = market.post(key, body)
        assert [status, json.loads(again)] == first_answer

    def once_the_mail_has_left():
        found = in_the_registry(hgats, LOOKING_BACK)
        return not found["letters_due"] and found

    # Each act has a notice, and most a receipt. Counting files is cheaper than asking the registry.
    for enough in range(0, 2 * len(taken) - len(of_deals) - len(victims), 20):
        wait_until(lambda n=enough: len([*hgats.home.glob("mail/*.eml")]) >= n, "more mail")
    books = wait_until(once_the_mail_has_left, "the mail")
    legs = {
        number: [
            leg | {"id": leg["transfer"], "status": "recorded"}
            for leg in deal["legs"] * (deal["status"] == "settled")
        ]
        for number, deal in sorted(market.deals.items())
    }
    assert books["deals"] == [
        [number, market.deals[number]["status"], [leg["id"] for leg in own]]
        for number, own in legs.items()
    ]
    alone = [answer for key, (*_, answer) in taken.items() if key not in market.paths]
    answered = sorted(
        [answer[name] for name in ("id", "status", "from", "to", "serials")]
        for answer in chain(alone, *legs.values())
    )
    assert books["transfers"] == answered
    assert (
        books["submissions"] == books["receipts"] == sum("certify" in b for b, *_ in taken.values())
    )
    assert {status for _, status, *_ in answered} == {"recorded", "rejected"}
    assert holders_in(hgats("export", "holdings").stdout) == holders_after(answered)
    verified = hgats("verify")
    assert verified.returncode == 0, verified.stderr


def numbers_in(*ranges):
    return [n for each in map(parse_range, ranges) for n in range(each.first, each.last + 1)]


def holders_after(answered):
    """A plain model. Transfers that share an account have their IDs in the order of recordation."""
    holders = {n: ACCOUNTS[(n - 1) * 4 // SERIALS] for n in range(1, SERIALS + 1)}
    for _, status, giver, taker, serials in answered:
        is_held = all(holders[n] == giver for n in numbers_in(*serials))
        assert is_held == (status == "recorded")
        if is_held:
            holders |= dict.fromkeys(numbers_in(*serials), taker)
    return sorted(holders.items())


def holders_in(table):
    return sorted(
        (n, row["account"])
        for row in csv.DictReader(table.splitlines())
        for n in numbers_in(f"{row['first_serial']}..{row['last_serial']}")
    )
