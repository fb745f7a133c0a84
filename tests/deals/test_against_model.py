"""Seeded random deals among all else that happens: after each step the registry is as the model."""

from collections import Counter
from datetime import UTC, datetime, timedelta
from functools import cache

import pytest

from accounts.queries.accounts import get_account
from accounts.rights import NotPermitted
from compliance.queries.dry_run import dry_run
from hgats.errors import Refused
from hgats.ledger.queries import held_blocks
from hgats.registry.state import program_named, programs
from tests import twin, world
from tests.allowance_tracking.test_against_model import SOURCES, Simulation, assert_agrees
from tests.deals import steps
from tests.deals.model import DAY, Market
from tests.guards import assert_history_replays
from tests.model import EASTERN, MERCURY, PART_97, Refusal, expand
from transfers.models import Deal, Transfer
from transfers.queries.deal_reservations import reservations_of
from transfers.services.deal_withdrawing import decline_deal, withdraw_deal

SEEDS, YEARS = (0, 1), range(2010, 2013)
RULES = {None: MERCURY, twin.CODE: PART_97}
PLANTS, DESKS = ["000002FACLTY", "000003FACLTY"], ["999900000001", "999900000002"]


class Dealing(Simulation):
    """Two plants and two desks, in both programs. Each step is in one of them, or spans both."""

    accounts = PLANTS + DESKS

    def __init__(self, seed):
        super().__init__(seed)
        self.market = Market(RULES)
        self.turn_to(None)

    def turn_to(self, code):
        self.code, self.rule, self.model = code, RULES[code], self.market.programs[code]
        self.amount = "quantity" if code else "ounces"

    def do(self, name, /, **fields):
        event = {"at": self.at.isoformat(), "do": name, **fields}
        self.events.append(event | ({"program": self.code} if self.code else {}))
        is_taken(self.market, self.events[-1])

    def serials(self, account):
        """Often some that a deal has reserved."""
        reserved = [s for *key, s, _ in self.market.reservations() if key == [self.code, account]]
        return self.some_of(self.random.choice([reserved, None]) or self.model.held_by(account))

    def some_of(self, serials):
        """Those of the year that is to be run are favoured, since a late one is held."""
        due = [each for each in serials if each[0] <= self.model.next_year]
        serials = sorted(self.random.choice([due, None]) or serials) or [(2010, 1)]
        start = self.random.randrange(len(serials))
        return [f"{v}-{n:08d}" for v, n in serials[start : start + self.random.randint(1, 3)]]

    def send(self):
        giver, taker = self.random.sample(self.accounts, 2)
        fields = {"from": giver, "to": taker, "serials": self.serials(giver)}
        self.do("transfer", reference=f"O{len(self.events)}", online=True, **fields)

    def offer(self):
        chance, name = self.random, f"D{len(self.events)}"
        parties, legs, named = chance.sample(self.accounts, 2), [], set()
        for place in range(chance.choice([1, 2, 2, 3])):
            self.turn_to(chance.choice(list(RULES)))
            giver, taker = chance.sample(parties, 2)
            leg = {"deal": name, "reference": f"{name}.{place}", "program": self.code}
            leg |= {"from": giver, "to": taker}
            held = self.model.held_by(giver)
            pool = held if chance.random() < 0.2 else self.market.free(self.code, giver)
            serials = self.some_of(pool)
            if giver in DESKS and chance.random() < 0.6:
                legs.append(
                    leg | {"vintage": int(serials[0][:4]), "quantity": chance.randint(1, 4)}
                )
            elif named.isdisjoint(own := {(self.code, each) for each in serials}):
                named |= own
                legs.append(leg | {"serials": serials})
        terms, today = {}, self.at.astimezone(EASTERN).date()
        if chance.random() < 0.25:
            terms["settles_on"] = today + chance.randint(1, 5) * DAY
        elif chance.random() < 0.3:
            terms["open_through"] = today + chance.choice([0, 1, 30]) * DAY
        if chance.random() < 0.3:
            terms |= {"seller": legs[0]["from"], "payment_days": chance.choice([None, 1, 9])}
        self.do("offer", deal=name, offerer=parties[0], legs=legs, **terms)

    def act(self, verb, fits):
        """Mostly on a deal that it fits."""
        deals = self.market.deals
        names = [name for name, deal in deals.items() if fits(deal)]
        if names := names if self.random.random() < 0.9 else list(deals)[-8:]:
            name = self.random.choice(names)
            self.do(
                verb, deal=name, by=self.random.choice([deals[name].offerer, deals[name].other])
            )

    def reverse(self):
        self.do(
            "reverse_transfer",
            reference=self.random.choice(list(self.model.recorded)[-10:]),
            reason="A theft.",
        )

    def wander(self, steps, most_days):
        def can_refuse(deal):
            return deal.status == "offered" or (deal.cancelling and deal.reserved)

        acts = {
            self.offer: 22,
            lambda: self.act("accept", lambda deal: deal.status == "offered"): 20,
            lambda: self.act("pay", lambda deal: deal.status == "accepted" and deal.seller): 5,
            lambda: self.act("decline", can_refuse): 2,
            lambda: self.act("withdraw", can_refuse): 2,
            lambda: self.act("cancel", lambda deal: deal.status in ("accepted", "held")): 2,
            lambda: self.act("cancel", lambda deal: deal.cancelling and deal.reserved): 4,
            lambda: self.do("tick"): 5,
            self.send: 4,
            self.transfer: 3,
            self.correct_account: 2,
            self.reverse: 3,
            self.correct_year: 1,
        }
        for _ in range(steps):
            self.at += timedelta(days=self.random.choice([0, self.random.random() * most_days]))
            self.turn_to(self.random.choice(list(RULES)))
            self.random.choices([*acts], [*acts.values()])[0]()

    def close(self, code, year):
        self.turn_to(code)
        if self.model.next_year == year:
            self.do("tick")  # The Administrator can't ask for a run while a forward is due.
            self.do("run_deductions", control_period=year)

    def set_up(self):
        for n, number in enumerate(self.accounts, 2):
            person = {"representative": {"name": "Representative", "email": f"{n}@example.org"}}
            if number in DESKS:
                self.do("open_general_account", account=number, name="Desk", **person)
            else:
                state, [unit] = SOURCES[n]
                units = [{"unit_id": unit, "programs": ["HG", twin.CODE]}]
                self.do(
                    "certify_source", facility_id=n, name="A", state=state, units=units, **person
                )
        for code in RULES:
            self.turn_to(code)
            for vintage in [*YEARS, YEARS.stop]:
                for n, plant, desk in zip((2, 3), PLANTS, DESKS, strict=True):
                    state, [unit] = SOURCES[n]
                    units = [{"facility_id": n, "unit_id": unit, "allowances": 30}]
                    self.do(
                        "record_allocation", state=state, vintage=vintage, pool="main", units=units
                    )
                    last = max(s[1] for s in self.model.held_by(plant) if s[0] == vintage)
                    serials = [f"{vintage}-{last - 6:08d}..{vintage}-{last:08d}"]
                    fields = {"from": plant, "to": desk, "serials": serials}
                    self.do("transfer", reference=f"S{len(self.events)}", **fields)

    def run(self):
        self.set_up()
        for year in YEARS:
            deadlines = sorted({rule.deadline(year).astimezone(UTC) for rule in RULES.values()})
            self.at = deadlines[0] - 12 * DAY
            for code, rule in RULES.items():
                self.turn_to(code)
                for n in (2, 3):
                    for quarter in rule.quarters:
                        self.report(year, n, SOURCES[n][1][0], quarter)
            for deadline in deadlines:
                self.at = max(self.at, deadline - 12 * DAY)
                self.wander(20, most_days=1.5)
                for edge in (-1, 0):
                    self.at = max(self.at, deadline + timedelta(seconds=edge))
                    self.wander(4, most_days=0)
                self.wander(24, most_days=1)
            for code in [twin.CODE, None, twin.CODE] if year % 2 == 0 else list(RULES):
                self.close(code, year)
                self.wander(4, most_days=1)
        return self


def is_taken(market, event):
    try:
        market.apply(event)
    except Refusal:
        return False
    return True


@cache
def played(seed):
    return Dealing(seed).run()


class Registry:
    """The same steps in the product, whose own names for legs are in `references`."""

    def __init__(self, at):
        self.deals, self.references = {}, {}
        world.load([{"at": at, "do": "add_program", "program": twin.CODE, "text": twin.TEXT}])

    def is_taken(self, event):
        at = datetime.fromisoformat(event["at"]).astimezone(EASTERN).isoformat()
        try:
            if event["do"] == "offer":
                self.offer(event, at)
            elif event["do"] == "tick":
                steps.tick(at)
            elif "deal" in event:
                self.answer(event["do"], self.deals[event["deal"]], get_account(event["by"]), at)
            elif "online" in event:
                giver = get_account(event["from"])
                more = {"program": event.get("program"), "reference": event["reference"]}
                by = world.representative(giver)
                world.transfer(giver, event["to"], *event["serials"], at=at, by=by, **more)
            else:
                leg = self.references.get(event.get("reference"))
                return not world.load(
                    [event | ({"reference": leg} if leg else {})], keep_going=True
                )
        except (Refused, NotPermitted):
            return False
        return True

    def offer(self, event, at):
        legs = [
            steps.leg(
                get_account(each["from"]),
                get_account(each["to"]),
                *each.get("serials") or (each["quantity"], each["vintage"]),
                program=each["program"],
            )
            for each in event["legs"]
        ]
        terms = {name: event.get(name) for name in ("settles_on", "open_through", "payment_days")}
        seller = "seller" in event and get_account(event["seller"])
        offerer = get_account(event["offerer"])
        self.deals[event["deal"]] = steps.offer(
            offerer, legs, at=at, seller=seller or None, **terms
        )

    def answer(self, verb, deal, party, at):
        person = world.representative(party)
        if verb == "accept":
            steps.accept(deal, at=at)
        elif verb == "pay":
            steps.pay(deal, at=at, by=None if deal.seller else person)
        elif verb == "cancel":
            steps.cancel(deal, party, at=at)
        else:
            service = decline_deal if verb == "decline" else withdraw_deal
            service(actor=person, deal=deal, now=world.eastern(at))

    def assert_is_as(self, market, now):
        """The model gives all of a deal's legs one status, so none is half settled."""
        names = {deal.pk: name for name, deal in self.deals.items()}
        codes = {program_named(code).id: code for code in RULES}
        found = {names[deal.pk]: [deal.status_at(now)] for deal in Deal.objects.all()}
        legs = Transfer.all_programs.exclude(deal=None).order_by("pk")
        for key, status, reference in legs.values_list("deal", "status", "reference"):
            expected = market.deals[names[key]].legs[len(found[names[key]]) - 1]
            self.references[expected["reference"]] = reference
            found[names[key]].append(status)
        assert found == {name: [d.status, *d.leg_statuses] for name, d in market.deals.items()}
        assert Counter(market.reservations()) == Counter(
            (codes[each.program_id], each.account, serial, names[each.deal])
            for each in reservations_of(Dealing.accounts, now)
            for serial in expand(map(str, each.serials))
        )
        for program in programs():
            blocks = held_blocks(program).values_list("account", "vintage", "first", "last")
            allowances = market.programs[codes[program.id]].allowances
            assert sorted(
                ((vintage, n), account)
                for account, vintage, first, last in blocks
                for n in range(first, last + 1)
            ) == sorted((s, each.account) for s, each in allowances.items() if not each.deducted)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_no_deal_is_ever_half_settled(registry, seed):
    events, market = played(seed).events, Market(RULES)
    product = Registry(events[0]["at"])
    for event in events:
        is_allowed, foretold = is_taken(market, event), []
        if is_allowed and event["do"] == "run_deductions":
            foretold = dry_run(
                program_named(event.get("program")), event["control_period"]
            ).releases
        assert product.is_taken(event) == is_allowed, event
        product.assert_is_as(market, datetime.fromisoformat(event["at"]))
        for transfer, status in foretold:
            assert Transfer.objects.get(pk=transfer.pk).status == status

    for code, books in market.programs.items():
        books.statuses = {product.references.get(r, r): s for r, s in books.statuses.items()}
        assert_agrees(books, code)
    assert_history_replays()


def test_the_seeds_reach_every_outcome():
    seen = sum((played(seed).market.seen for seed in SEEDS), Counter())
    assert {each for each in OUTCOMES if not seen[each]} == set()


OUTCOMES = [
    *(f"offered, then {each}" for each in ("declined", "withdrawn", "expired", "failed")),
    *(f"accepted, then {each}" for each in ("settled", "withdrawn", "expired", "failed")),
    *(f"held, then {each}" for each in ("settled", "withdrawn", "failed")),
    "settled, then reversed",
    "settled both ways",
    "settled in two programs",
    "submitted by payment",
    "submitted on its day",
    "a late leg holds another",
    "held on for another run",
    *(f"failed by {each}" for each in ("a paper", "a correction", "compliance", "penalty")),
    "failed on its day",
    "refused: an online transfer names reserved serials",
    "refused: a leg's serials are not free",
    "refused: a leg can't be reversed",
    "refused: a leg that is in time holds up the run",
    "refused: it is expired",
]
