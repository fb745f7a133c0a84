"""Seeded random histories: the registry and the one-entry-per-allowance model must agree."""

import csv
import random
from collections import Counter
from datetime import UTC, datetime, timedelta

import pytest

from compliance.queries.deductions import final_outcomes
from compliance.queries.dry_run import dry_run
from hgats.ledger.queries import still_deducted
from hgats.registry.state import program_named
from tests import twin, world
from tests.guards import assert_history_replays
from tests.model import BUDGETS, MERCURY, PART_97, Model, Refusal, expand

SOURCES = {1: ("AK", ["1", "01"]), 2: ("AK", ["1"]), 3: ("ME", ["A"]), 4: ("AK", ["1"])}
ACCOUNTS = [f"{facility_id:06d}FACLTY" for facility_id in SOURCES] + ["999900000001"]
REPRESENTATIVE = {"name": "Representative", "email": "representative@example.org"}
YEARS = range(2010, 2014)


class Simulation:
    """Makes events that mostly make sense for the model's state, and applies them to it."""

    code, rule, sources, accounts, amount = None, MERCURY, SOURCES, ACCOUNTS, "ounces"

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.model, self.events, self.refused = Model(self.rule), [], []
        self.at = world.eastern("2009-01-05").astimezone(UTC)

    def do(self, name, /, **fields):
        event = {"at": self.at.isoformat(), "do": name, **fields}
        self.events.append(event)
        try:
            self.model.apply(event)
        except Refusal:
            self.refused.append(len(self.events))

    def certify(self, facility_id):
        state, units = SOURCES[facility_id]
        units = [{"unit_id": unit} for unit in units]
        fields = {"facility_id": facility_id, "name": "Station", "state": state, "units": units}
        self.do("certify_source", representative=REPRESENTATIVE, **fields)

    def allocate(self, vintage, state=None, pool=None):
        state = state or self.random.choice(list(BUDGETS))
        units = [
            {"facility_id": facility_id, "unit_id": unit, "allowances": self.random.randint(0, 30)}
            for facility_id, (home, names) in self.sources.items()
            for unit in names
            if (home == state and f"{facility_id:06d}FACLTY" in self.model.sources)
            or self.random.random() < 0.02
        ]
        self.random.shuffle(units)
        pool = pool or self.random.choice(["main", "set_aside"])
        self.do("record_allocation", state=state, vintage=vintage, pool=pool, units=units)

    def serials(self, account):
        held, texts = self.model.held_by(account) or [(2010, 1)], []
        for vintage, first in self.random.choices(held, k=self.random.choice([1, 1, 2, 3])):
            last = first + self.random.randint(0, 5)
            texts.append(f"{vintage}-{first:08d}..{vintage}-{last:08d}")
        return texts

    def transfer(self):
        transferor, transferee = self.random.choices(self.accounts, k=2)
        fields = {"from": transferor, "to": transferee, "serials": self.serials(transferor)}
        if self.random.random() < 0.3:
            fields["submitted_at"] = (self.at - timedelta(self.random.randint(0, 20))).isoformat()
        self.do("transfer", reference=f"{self.code or 'T'}{self.random.randrange(5000)}", **fields)

    def identify(self, year):
        account = self.random.choice(self.accounts)
        self.do(
            "identify_serials", account=account, control_period=year, serials=self.serials(account)
        )

    def report(self, year, facility_id, unit, quarter):
        whole = self.random.randint(0, 40 // len(self.rule.quarters))
        ounces = f"{whole}.{self.random.choice(['0', '25', '5', '499'])}"
        fields = {"facility_id": facility_id, "unit_id": unit, "quarter": quarter}
        self.do("report_emissions", year=year, **{self.amount: ounces}, **fields)

    def correct_year(self):
        closed = list(self.model.outcomes) or [(self.accounts[0], 2010)]
        account, year = self.random.choice(closed)
        facility_id, quarters = int(account[:6]), self.rule.quarters
        for quarter in self.random.sample(quarters, self.random.randint(0, len(quarters))):
            self.report(year, facility_id, SOURCES[facility_id][1][0], quarter)
        self.do("correct_year", account=account, control_period=year, reason="An audit.")

    def correct_account(self):
        holder, receiver = self.random.choices(self.accounts, k=2)
        fields = {"from": holder, "to": receiver, "serials": self.serials(holder)}
        self.do("correct_account", keeps_dates=self.random.random() < 0.6, reason="Slip", **fields)

    def reverse(self):
        reference = self.random.choice(list(self.model.statuses)[-12:] or ["T"])
        self.do("reverse_transfer", reference=reference, reason="A theft.")

    def wander(self, year, steps, most_days):
        for _ in range(steps):
            self.at += timedelta(days=self.random.choice([0, self.random.random() * most_days]))
            self.random.choices(
                [
                    self.transfer,
                    lambda: self.identify(year),
                    lambda: self.allocate(year + self.random.randint(0, 1)),
                    lambda: self.report(year, 2, "1", self.rule.quarters[-1]),
                    lambda: self.do("run_deductions", control_period=self.model.next_year),
                    self.correct_year,
                    self.correct_account,
                    self.reverse,
                ],
                weights=[24, 4, 2, 1, 0.3, 5, 2, 3],
            )[0]()

    def run(self):
        self.do(
            "open_general_account",
            account=self.accounts[-1],
            name="Desk",
            representative=REPRESENTATIVE,
        )
        for facility_id in (1, 2, 3):
            self.certify(facility_id)
        newcomer_year = self.random.choice(YEARS)
        for year in YEARS:
            self.at = max(self.at, world.eastern(f"{year}-06-01").astimezone(UTC))
            for state in BUDGETS:
                self.allocate(year, state, "main")
            self.wander(year, 20, most_days=9)
            for facility_id, (_, units) in self.sources.items():
                for unit in units:
                    for quarter in self.rule.quarters:
                        self.report(year, facility_id, unit, quarter)
            for edge in (-1, 0):
                self.at = self.rule.deadline(year).astimezone(UTC) + timedelta(seconds=edge)
                self.wander(year, 3, most_days=0)
            if year == newcomer_year and 4 in self.sources:
                self.certify(4)
            self.wander(year, 12, most_days=3)
            # Now and then a year stays open past the next one's deadline.
            while self.model.next_year <= year and self.random.random() < 0.8:
                self.do("run_deductions", control_period=self.model.next_year)
                self.wander(year, 3, most_days=1)
        return self


class Twin(Simulation):
    """The same plants but the newcomer, and a second desk, in a program of part 97."""

    code, rule, amount = twin.CODE, PART_97, "quantity"
    sources = {facility_id: SOURCES[facility_id] for facility_id in (1, 2, 3)}
    accounts = [*ACCOUNTS[:3], ACCOUNTS[-1], "999900000002"]

    def __init__(self, seed):
        super().__init__(seed)
        self.model.accounts.add(ACCOUNTS[-1])
        self.events.append(
            {
                "at": self.at.isoformat(),
                "do": "add_program",
                "program": self.code,
                "text": twin.TEXT,
            }
        )

    def do(self, name, /, **fields):
        if name == "certify_source":
            fields["units"] = [unit | {"programs": [self.code]} for unit in fields["units"]]
        elif name != "open_general_account":
            fields["program"] = self.code
        super().do(name, **fields)


def together(seed):
    """Both simulations, their events in one history, and the lines that are refused."""
    both = Simulation(seed).run(), Twin(seed).run()
    events = sorted(
        (
            (event, line in each.refused)
            for each in both
            for line, event in enumerate(each.events, 1)
        ),
        key=lambda pair: datetime.fromisoformat(pair[0]["at"]),
    )
    refused = [line for line, (_, is_refused) in enumerate(events, 1) if is_refused]
    return both, [event for event, _ in events], refused


def rows(name, code):
    return list(csv.DictReader(world.table(name, code).splitlines()))


def each_serial(name, code):
    for row in rows(name, code):
        for serial in expand([f"{row['first_serial']}..{row['last_serial']}"]):
            yield serial, row


def assert_agrees(model, code):
    held = [(serial, row["account"], None) for serial, row in each_serial("holdings", code)]
    deducted = [
        (serial, row["account"], (int(row["control_period"]), row["kind"]))
        for serial, row in each_serial("deductions", code)
    ]
    expected = [(serial, each.account, each.deducted) for serial, each in model.allowances.items()]
    assert Counter(held + deducted) == Counter(expected)
    assert {row["reference"]: row["status"] for row in rows("transfers", code)} == model.statuses
    assert [list(row.values()) for row in rows("compliance", code)] == [
        [str(value) for value in (*key, *model.outcomes[key])] for key in sorted(model.outcomes)
    ]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_two_programs_in_one_registry_each_agree_with_their_model(registry, seed):
    both, events, refused = together(seed)

    refusals = world.load(events, keep_going=True)

    assert [refusal.line for refusal in refusals] == refused
    for each in both:
        assert_agrees(each.model, each.code)
    assert_history_replays()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_every_dry_run_foretells_its_run(registry, seed):
    (_, events, refused), start = together(seed), 0
    for index, event in enumerate(events):
        if event["do"] != "run_deductions" or index + 1 in refused:
            continue
        world.load(events[start:index], keep_going=True)
        program = program_named(event.get("program"))
        year, start = event["control_period"], index + 1
        foretold = dry_run(program, year)
        assert world.load([event]) == []
        outcomes = final_outcomes(program).filter(control_period=year)
        assert {each.account_id: each.figures for each in outcomes} == foretold.figures
        for account, serials in foretold.serials.items():
            taken = still_deducted(program, account, year)
            assert [each for each, how in taken if how.kind == "compliance"] == serials
        statuses = {row["reference"]: row["status"] for row in rows("transfers", program.code)}
        assert all(statuses[each.reference] == status for each, status in foretold.releases)
    assert start


@pytest.mark.parametrize("kind", [Simulation, Twin])
def test_the_seeds_reach_every_kind_of_correction(kind):
    done = Counter(
        event["do"]
        for simulation in (kind(seed).run() for seed in range(8))
        for line, event in enumerate(simulation.events, 1)
        if line not in simulation.refused
    )
    assert min(done[name] for name in ("correct_year", "correct_account", "reverse_transfer")) > 10


@pytest.mark.parametrize("kind", [Simulation, Twin])
def test_the_seeds_reach_every_kind_of_outcome(kind):
    models = [kind(seed).run().model for seed in range(8)]
    outcomes = [outcome for model in models for outcome in model.outcomes.values()]
    released = {model.statuses[held[-1]["reference"]] for model in models for held in model.held}

    assert released >= {"recorded", "rejected", *["held"] * (kind is Simulation)}
    assert any(excess == 0 for _, _, excess, _, _ in outcomes)
    assert any(0 < owed < penalty for *_, penalty, owed in outcomes)
    assert any(owed == 0 < penalty for *_, penalty, owed in outcomes)
