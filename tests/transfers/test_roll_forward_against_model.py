"""Seeded histories: every period's figures are those of the one-entry-per-allowance model."""

import random
from collections import Counter, defaultdict
from datetime import date, datetime, timedelta
from itertools import pairwise

import pytest

from accounts.models import Person
from hgats.ledger.roll_forward import FIGURES, held_on
from tests import world
from tests.allowance_tracking.test_against_model import ACCOUNTS, REPRESENTATIVE, Simulation
from tests.model import EASTERN, Model, expand
from transfers.queries.roll_forward import roll_forward_for

PRICES = ["12.3456", "20", "7.5", None]


class Watched(Model):
    """It notes each day's flows, and what is held at the day's end."""

    def __init__(self):
        super().__init__()
        self.flows, self.at_the_end = defaultdict(Counter), {date.min: Counter()}

    def apply(self, event):
        day = datetime.fromisoformat(event["at"]).astimezone(EASTERN).date()
        self.today = self.flows[day]
        super().apply(event)
        held = ((a.account, s[0]) for s, a in self.allowances.items() if not a.deducted)
        self.at_the_end[day] = Counter(held)

    def arrive(self, serial, account, transferred, *more):
        self.today[account, serial[0], "allocated"] += not transferred
        super().arrive(serial, account, transferred, *more)

    def move(self, event, submitted):
        for vintage, _ in expand(event["serials"]):
            self.today.update(
                [(event["from"], vintage, "sent"), (event["to"], vintage, "received")]
            )
        super().move(event, submitted)

    def deduct(self, account, year, kind, *more):
        quantity = super().deduct(account, year, kind, *more)
        taken = self.taken[account, year, kind]
        self.today.update((account, s[0], "deducted") for s in taken[len(taken) - quantity :])
        return quantity

    def held_before(self, day):
        return self.at_the_end[max(each for each in self.at_the_end if each < day)]

    def figures(self, first, after):
        """All but `corrected`, which the others then fix."""
        found = sum((each for day, each in self.flows.items() if first <= day < after), Counter())
        for name, day in (("opening", first), ("closing", after)):
            found.update({(*key, name): n for key, n in self.held_before(day).items()})
        return found


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_consecutive_periods_agree_with_the_model(registry, seed):
    simulation, chance = Simulation(seed), random.Random(seed)
    model = simulation.model = Watched()
    for event in simulation.run().events:
        if event["do"] == "transfer" and (price := chance.choice(PRICES)):
            event["price"] = price
    world.load(simulation.events, keep_going=True)
    person, program = Person.objects.get(email=REPRESENTATIVE["email"]), world.first_program()

    days = [date(2009, 1, 1), *sorted(chance.sample(list(model.flows), 30)), date(2016, 1, 1)]
    seen, carried = set(), {}
    for first, after in pairwise(days):
        last = after - timedelta(1)
        found = roll_forward_for(person, program, first, last)
        lines = {(each.account.pk, each.vintage): each for each in found.lines}
        figures = {(*k, n): getattr(e.roll, n) for k, e in lines.items() for n in FIGURES}
        seen |= {name for (*_, name), quantity in figures.items() if quantity}
        assert {k: n for k, n in figures.items() if n and k[2] != "corrected"} == model.figures(
            first, after
        )
        grid = held_on(program, ACCOUNTS, last)
        assert {(a, v): n for a in grid for v, n in grid[a].items()} == model.held_before(after)

        assert {k: e.cents.opening for k, e in lines.items() if e.cents.opening} == carried
        carried = {k: e.cents.closing for k, e in lines.items() if e.cents.closing}
        seen.update("cost" for _ in carried)
        for each in found.lines:
            # One person acts for every account, so cost is always carried along.
            assert each.unpriced == 0
            assert 0 <= each.cost <= 20 * each.priced
    assert seen == {*FIGURES, "cost"}
