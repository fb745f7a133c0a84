"""The fault test at length, with a year's run every forty kills: docs/maintainers/testing.md."""

import csv
import json
import os
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psycopg
import pytest

from tests.forking import Forked, Forker
from tests.model import FIRST_YEAR, Model, expand
from tests.processes import free_port, wait_until
from tests.test_faults import CLIENTS, SEED, SERIALS, Market

KILLS = int(os.environ.get("KILLS", 1000))
KILLS_A_YEAR, PLANTS = 40, range(1, 17)
TRADED_VINTAGE = 2090
INSIDE = "tests.long_faults.inside"


class MarketAfterTheDeadline(Market):
    """Some orders name the year's own serials, and so are held until its run."""

    def order(self, chance):
        time.sleep(chance.random())  # Or the machine would have no time for the restarts.
        order = super().order(chance)
        if "serials" in order and chance.random() < 0.4:
            plant = int(order["from"][:6])
            number = chance.choice([3 * plant, 3 * len(PLANTS) + plant])  # Its last of each pool.
            order["serials"] = [f"{self.name}-{number:08d}"]
        return order


def first_events():
    """Each pool is recorded beforehand, so the schedule has none to add."""
    broker = {"name": "Broker", "email": "broker@example.org"}
    plant = {"name": "Station", "state": "AK", "units": [{"unit_id": "1"}]}
    for n in PLANTS:
        yield {"do": "certify_source", "facility_id": n, "representative": broker, **plant}
    vintages = range(FIRST_YEAR, FIRST_YEAR + KILLS // KILLS_A_YEAR + 10)
    pools = [(year, *each, PLANTS) for year in vintages for each in [("main", 3), ("set_aside", 1)]]
    for vintage, pool, share, plants in [
        *pools,
        (TRADED_VINTAGE, "main", SERIALS // 4, PLANTS[:4]),
    ]:
        units = [{"facility_id": n, "unit_id": "1", "allowances": share} for n in plants]
        yield {
            "do": "record_allocation",
            "state": "AK",
            "vintage": vintage,
            "pool": pool,
            "units": units,
        }


class Trial:
    def __init__(self, hgats, redis, database, cleanup):
        hgats.environment |= {
            "DATABASE_URL": database.url,
            "REDIS_URL": redis.url,
            "HGATS_TICK_SECONDS": "1",
        }
        assert hgats("program", "show").returncode == 0  # Creates the registry.
        self.chance, self.model, self.port = random.Random(SEED), Model(), free_port()
        self.forker = Forker(hgats, imports=[INSIDE])
        cleanup.callback(self.forker.close)
        events = [{"at": "2009-01-05T12:00:00+00:00", **each} for each in first_events()]
        self.inside("set_up", events)
        for event in events:
            self.model.apply(event)
        ours = {
            "web": Forked(self.forker, "serve", "--port", self.port, ready="Serving at"),
            "worker": Forked(self.forker, "worker", "--concurrency", 2, ready="worker is ready"),
            "beat": Forked(self.forker, "beat", ready="ticks"),
        }
        for each in ours.values():
            cleanup.callback(each.kill)
        self.ours, self.parts = ours, ours | {"redis": redis, "postgresql": database}
        self.kills, self.kills_in_runs, self.retried, self.told = (
            Counter(),
            Counter(),
            Counter(),
            {},
        )

    def inside(self, function, *arguments):
        answer = f"json.dumps(inside.{function}(*json.loads({json.dumps(arguments)!r})))"
        code = f"import json, {INSIDE} as inside; print('Answer:', {answer}, 'End', flush=True)"
        output = Forked(self.forker, "manage", "shell", "-v0", "-c", code, ready=" End\n").log
        return json.loads(output.read_text().partition("Answer:")[2].rpartition(" End")[0])

    def state_of(self, job):
        with psycopg.connect(self.parts["postgresql"].url) as server:
            return server.execute("SELECT state FROM jobs_job WHERE id = %s", [job]).fetchone()[0]

    def kill_one(self, job):
        time.sleep(self.chance.random() / 3)
        is_running = job and self.state_of(job) == "running"
        weights = {"web": 4, "worker": 2, "postgresql": 2, "redis": 1, "beat": 1}
        weights |= {"worker": 8, "postgresql": 4} if is_running else {}
        (name,) = self.chance.choices([*weights], [*weights.values()])
        self.parts[name].kill()
        self.kills[name] += 1
        self.kills_in_runs[name] += bool(is_running)
        self.parts[name].start()
        assert [name for name, part in self.ours.items() if not part.is_alive()] == []

    def live_through(self, year):
        reports = [
            {"facility_id": n, "quarter": quarter, "ounces": f"{self.chance.randint(0, 20) / 10}"}
            for n in PLANTS
            for quarter in (1, 2, 3, 4)
        ]
        token = self.inside("pass_the_deadline", year, reports)
        market = MarketAfterTheDeadline(self.port, token, TRADED_VINTAGE, name=year)
        with ThreadPoolExecutor(CLIENTS) as pool:
            clients = [pool.submit(market.trade, client) for client in range(CLIENTS)]
            try:
                job = None
                for turn in range(KILLS_A_YEAR):
                    if turn >= KILLS_A_YEAR // 2:
                        job = self.keep_closing(year, job)
                    self.kill_one(job)
                while self.state_of(job := self.keep_closing(year, job)) != "done":
                    time.sleep(0.2)
                market.closing.set()
                for client in clients:
                    client.result(timeout=120)
            finally:
                market.closing.set()
                market.abandoned.set()
        self.retried += market.retried
        self.follow(
            year, reports, [each for _, code, each in market.answers.values() if code == 201]
        )

    def keep_closing(self, year, job):
        """A job that is cut short eight times fails, and the Administrator asks again."""
        if job and self.state_of(job) != "failed":
            return job
        return self.inside("ask_to_close", year)

    def follow(self, year, reports, answers):
        """Transfers that share an account have their IDs in the order of receipt."""
        now = f"{year + 1}-03-10T12:00:00+00:00"
        for each in reports:
            self.model.apply(
                {"do": "report_emissions", "at": now, "year": year, "unit_id": "1"} | each
            )
        answers.sort(key=lambda each: (each["status"] != "held", each["id"]))
        events = [
            {"do": "transfer", "at": each["submitted_at"], "reference": each["id"]}
            | {name: each[name] for name in ("from", "to", "serials")}
            for each in answers
        ]
        held = sum(each["status"] == "held" for each in answers)
        events.insert(held, {"do": "run_deductions", "at": now, "control_period": year})
        for event in events:
            self.model.apply(event)
        self.told |= {each["id"]: each for each in answers}


def serials_in(table):
    for row in csv.DictReader(table.splitlines()):
        deducted = (int(row["control_period"]), row["kind"]) if "kind" in row else None
        for serial in expand([f"{row['first_serial']}..{row['last_serial']}"]):
            yield serial, row["account"], deducted


@pytest.mark.timeout(0)
def test_nothing_is_lost_or_doubled(hgats, redis_server, own_postgresql):
    years = range(FIRST_YEAR, FIRST_YEAR + KILLS // KILLS_A_YEAR)
    with ExitStack() as cleanup:
        trial = Trial(hgats, redis_server, own_postgresql, cleanup)
        for year in years:
            trial.live_through(year)
            print(f"{year}: {trial.kills.total()} kills, {len(trial.told)} transfers", flush=True)
            wait_until(lambda: not trial.inside("letters_due"), "the mail")
        books = trial.inside("look_back")

    model, tables = trial.model, books["tables"]
    assert books["transfers"] == [
        [number, model.statuses[number], each["from"], each["to"], each["serials"]]
        for number, each in sorted(trial.told.items())
    ]
    assert all(each["status"] in ("held", model.statuses[n]) for n, each in trial.told.items())
    assert books["submissions"] == books["receipts"] == len(trial.told)
    assert Counter([*serials_in(tables["holdings"]), *serials_in(tables["deductions"])]) == Counter(
        (serial, each.account, each.deducted) for serial, each in model.allowances.items()
    )
    assert tables["compliance"].splitlines()[1:] == [
        ",".join(map(str, (*key, *model.outcomes[key]))) for key in sorted(model.outcomes)
    ]
    assert (books["findings"], books["letters_due"]) == ([], 0)
    outcomes = Counter((each["status"], model.statuses[n]) for n, each in trial.told.items())
    print("Kills:", dict(trial.kills), "\nOf those, in a run:", dict(trial.kills_in_runs))
    print("Transfers, as answered and in the end:", dict(outcomes))
    print("Requests sent again:", dict(trial.retried), "\nYears closed:", len(years))
