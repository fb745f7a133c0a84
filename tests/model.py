"""The rule with one entry for each allowance, as plainly as it can be written.

It shares no code with the product. It takes a history's events, and has the same four tables.
`tests.deals.model` adds deals, which span programs.
"""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from zoneinfo import ZoneInfo

EASTERN = ZoneInfo("America/New_York")
FIRST_YEAR = 2010
KINDS = ("compliance", "penalty")
BUDGETS = {"AK": 160, "ME": 32}


class Refusal(Exception):
    pass


@dataclass(frozen=True)
class Rule:
    """By default mercury's. `PART_97` is that of `tests.twin`."""

    is_part_97: bool = False
    quarters: tuple = (1, 2, 3, 4)
    ratio: int = 3

    def deadline(self, year):
        """No Federal holiday falls in the first days of March or of June."""
        day = date(year + 1, 6 if self.is_part_97 and year >= 2012 else 3, 1)
        while day.weekday() > 4:
            day += timedelta(days=1)
        return datetime(day.year, day.month, day.day, tzinfo=EASTERN) + timedelta(days=1)


MERCURY, PART_97 = Rule(), Rule(is_part_97=True, quarters=(2, 3), ratio=2)
deadline = MERCURY.deadline


@dataclass
class Allowance:
    account: str
    transferred: bool
    recordation: int
    counts_from: datetime
    deducted: tuple | None = None
    missed: frozenset = frozenset()
    """The years that had been run when it came."""

    def counts_for(self, year, rule=MERCURY):
        return self.counts_from < rule.deadline(year) and year not in self.missed


def expand(texts):
    serials = []
    for text in texts:
        first, last = text[:13], text[-13:]
        serials += [(int(first[:4]), n) for n in range(int(first[5:]), int(last[5:]) + 1)]
    return serials


class Model:
    def __init__(self, rule=MERCURY):
        self.rule = rule
        self.allowances = {}
        self.accounts = set()
        self.sources = {}
        self.pools = {}
        self.reports = {}
        self.identified = {}
        self.statuses = {}
        self.held = []
        self.outcomes = {}
        self.counted = {}
        self.next_year = FIRST_YEAR
        self.recordations = 0
        self.taken = {}
        self.recorded = {}

    def apply(self, event):
        getattr(self, event["do"])(datetime.fromisoformat(event["at"]), event)

    def certify_source(self, at, event):
        account = f"{event['facility_id']:06d}FACLTY"
        self.accounts.add(account)
        units = [(event["facility_id"], unit["unit_id"]) for unit in event["units"]]
        self.sources[account] = (event["state"], units, at)

    def open_general_account(self, at, event):
        self.accounts.add(event["account"])

    def record_allocation(self, at, event):
        state, vintage = event["state"], event["vintage"]
        shares = sorted((u["facility_id"], u["unit_id"], u["allowances"]) for u in event["units"])
        pools = self.pools.setdefault((state, vintage), {})
        total = sum(share[2] for share in shares)
        units = [unit for s, units, _ in self.sources.values() if s == state for unit in units]
        if event["pool"] in pools or total + sum(pools.values()) > BUDGETS[state]:
            raise Refusal
        if any(share[:2] not in units for share in shares):
            raise Refusal
        pools[event["pool"]] = total
        self.recordations += 1
        number = sum(serial[0] == vintage for serial in self.allowances)
        for facility_id, _, quantity in shares:
            for _ in range(quantity):
                number += 1
                account = f"{facility_id:06d}FACLTY"
                self.arrive((vintage, number), account, False, at)
        self.collect_penalties()

    def transfer(self, at, event):
        if event["from"] not in self.accounts or event["reference"] in self.statuses:
            raise Refusal
        submitted = datetime.fromisoformat(event.get("submitted_at", event["at"]))
        serials = expand(event["serials"])
        if event["to"] not in self.accounts - {event["from"]} or len(set(serials)) < len(serials):
            self.statuses[event["reference"]] = "rejected"
        elif year := self.awaited(event, submitted):
            self.hold(event, submitted, year)
        else:
            self.record(event, submitted)

    def awaited(self, event, submitted):
        """The year whose run it must wait for, if any."""
        if self.rule.is_part_97 and not {event["from"], event["to"]} & set(self.sources):
            return None  # §97.823(b)
        years = range(max(self.next_year, min(expand(event["serials"]))[0]), submitted.year)
        return max((y for y in years if submitted >= self.rule.deadline(y)), default=None)

    def hold(self, event, submitted, year):
        self.statuses[event["reference"]] = "held"
        self.held.append((submitted, len(self.statuses), year, event))

    def release(self, event, submitted):
        self.record(event, submitted)

    def record(self, event, submitted):
        if set(expand(event["serials"])) <= set(self.held_by(event["from"])):
            self.move(event, submitted)
            self.collect_penalties()
        else:
            self.statuses[event["reference"]] = "rejected"

    def move(self, event, submitted):
        serials = expand(event["serials"])
        self.recordations += 1
        self.recorded[event["reference"]] = event, {s: self.allowances[s] for s in serials}
        for serial in serials:
            self.arrive(serial, event["to"], True, submitted)
        self.statuses[event["reference"]] = "recorded"

    def arrive(self, serial, account, transferred, counts_from, missed=None):
        missed = frozenset(range(FIRST_YEAR, self.next_year)) if missed is None else missed
        self.allowances[serial] = Allowance(
            account, transferred, self.recordations, counts_from, missed=missed
        )

    def identify_serials(self, at, event):
        if event["account"] not in self.sources or at >= self.rule.deadline(
            event["control_period"]
        ):
            raise Refusal
        self.identified[event["account"], event["control_period"]] = expand(event["serials"])

    def report_emissions(self, at, event):
        unit = (event["facility_id"], event["unit_id"])
        if not any(unit in units for _, units, _ in self.sources.values()):
            raise Refusal
        self.reports[unit, event["year"], event["quarter"]] = Decimal(
            event.get("ounces") or event["quantity"]
        )

    def run_deductions(self, at, event):
        year = event["control_period"]
        owed = {
            account: [(unit, year, quarter) for unit in units for quarter in self.rule.quarters]
            for account, (_, units, certified) in self.sources.items()
            if certified < self.rule.deadline(year)
        }
        if year != self.next_year or at < self.rule.deadline(year):
            raise Refusal
        if any(key not in self.reports for keys in owed.values() for key in keys):
            raise Refusal
        for account in owed:
            emitted, available = self.emitted(account, year), self.available(account, year)
            deducted = self.deduct(account, year, "compliance", available, emitted)
            excess = emitted - deducted
            penalty = self.rule.ratio * excess
            self.outcomes[account, year] = [emitted, deducted, excess, penalty, penalty]
            self.counted[account, year] = self.quarters(account, year)
        self.next_year += 1
        self.collect_penalties()
        for submitted, _, awaited, held in sorted(self.held, key=lambda item: item[:2]):
            if awaited == year:
                self.release(held, submitted)

    def quarters(self, account, year):
        units = self.sources[account][1]
        return [self.reports[unit, year, n] for unit in units for n in self.rule.quarters]

    def emitted(self, account, year):
        quarters = self.quarters(account, year)
        # §97.806(b)(2) rounds each unit.
        step = len(self.rule.quarters) if self.rule.is_part_97 else len(quarters)
        sums = [sum(quarters[n : n + step]) for n in range(0, len(quarters), step)]
        return sum(int(each.quantize(1, ROUND_HALF_UP)) for each in sums)

    def available(self, account, year):
        held = self.held_by(account)
        return [s for s in held if s[0] <= year and self.allowances[s].counts_for(year, self.rule)]

    def correct_year(self, at, event):
        account, year = event["account"], event["control_period"]
        if (account, year) not in self.outcomes:
            raise Refusal
        emitted, available = self.emitted(account, year), self.available(account, year)
        taken, paid = (self.taken.setdefault((account, year, k), []) for k in KINDS)
        # What paid the penalty, though it came in time for the year, can cover the year instead.
        available += [
            s for s in paid if s[0] <= year and self.allowances[s].counts_for(year, self.rule)
        ]
        quarters, was_excess = self.quarters(account, year), self.outcomes[account, year][2]
        if quarters == self.counted[account, year] and not (was_excess and available):
            raise Refusal
        self.counted[account, year] = quarters
        while len(taken) > emitted:
            self.allowances[taken.pop()].deducted = None
        self.deduct(account, year, "compliance", available, emitted - len(taken))
        paid[:] = [serial for serial in paid if serial not in taken]
        excess = emitted - len(taken)
        while len(paid) > self.rule.ratio * excess:
            self.allowances[paid.pop()].deducted = None
        owed = self.rule.ratio * excess - len(paid)
        self.outcomes[account, year] = [emitted, len(taken), excess, self.rule.ratio * excess, owed]
        self.collect_penalties()

    def correct_account(self, at, event):
        serials = expand(event["serials"])
        if len(set(serials)) < len(serials) or event["to"] not in self.accounts - {event["from"]}:
            raise Refusal
        self.put_right(
            event["from"],
            event["to"],
            {s: self.allowances.get(s) if event["keeps_dates"] else None for s in serials},
            at,
        )

    def reverse_transfer(self, at, event):
        if event["reference"] not in self.recorded:
            raise Refusal
        transfer, before = self.recorded[event["reference"]]
        self.put_right(transfer["to"], transfer["from"], before, at)
        del self.recorded[event["reference"]]
        self.statuses[event["reference"]] = "reversed"

    def put_right(self, holder, receiver, counting_as, at):
        if not set(counting_as) <= set(self.held_by(holder)):
            raise Refusal
        self.recordations += 1
        for serial, old in counting_as.items():
            self.arrive(serial, receiver, True, *((old.counts_from, old.missed) if old else (at,)))
        self.collect_penalties()

    def collect_penalties(self):
        for (account, year), outcome in self.outcomes.items():
            if outcome[4]:
                vintages = range(0 if self.rule.is_part_97 else year + 1, year + 2)
                available = [serial for serial in self.held_by(account) if serial[0] in vintages]
                outcome[4] -= self.deduct(account, year, "penalty", available, outcome[4])

    def deduct(self, account, year, kind, available, quantity):
        def first_in(serial):
            return self.allowances[serial].transferred, self.allowances[serial].recordation, serial

        named = [each for each in self.identified.get((account, year), []) if each in available]
        chosen = list(dict.fromkeys(named + sorted(available, key=first_in)))[:quantity]
        for serial in chosen:
            self.allowances[serial].deducted = (year, kind)
        self.taken.setdefault((account, year, kind), []).extend(chosen)
        return len(chosen)

    def held_by(self, account):
        return [s for s, a in self.allowances.items() if a.account == account and not a.deducted]
