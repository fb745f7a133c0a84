"""`docs/reference/deals.md` over each program's plain model. It shares no code with the product.

Only general accounts give quantities here, so a quantity is the lowest serials that are free.
"""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

from tests.model import EASTERN, Model, Refusal, expand

DAY = timedelta(days=1)
LEG_STATUS = {"held": "held", "settled": "recorded", "failed": "rejected"}


def start_of(day):
    return datetime.combine(day, time(), EASTERN)


def business_day(start, number):
    """The day of the act is the first. It knows the Federal holidays from February to August."""
    days = (start + n * DAY for n in range(30))
    mondays_off = [(2, n) for n in range(15, 22)] + [(5, n) for n in range(25, 32)]
    return [
        day
        for day in days
        if day.weekday() < 5
        and (day.month, day.day) not in [(7, 4), *mondays_off * (day.weekday() == 0)]
    ][number - 1]


@dataclass(eq=False)
class Deal:
    offerer: str
    other: str
    legs: list
    seller: str | None
    """Until it has confirmed payment."""
    payment_days: int
    day: date | None
    expires: datetime | None
    last_act: datetime
    status: str = "offered"
    reserved: dict = field(default_factory=dict)
    """By the leg's reference."""
    submitted: datetime | None = None
    transfers: list = field(default_factory=list)
    awaits: set = field(default_factory=set)
    cancelling: str | None = None

    @property
    def leg_statuses(self):
        return [LEG_STATUS.get(self.status, self.status)] * len(self.transfers)


class Books(Model):
    """A program in which deals reserve serials."""

    def __init__(self, code, rule, market):
        super().__init__(rule)
        self.code, self.market = code, market

    def transfer(self, at, event):
        serials, is_online = expand(event["serials"]), event.get("online")
        if is_online and self.market.reserving(self.code, event["from"], serials):
            self.market.refuse("an online transfer names reserved serials")
        super().transfer(at, event)
        if self.statuses[event["reference"]] != "rejected":
            self.market.take(self.code, event["from"], serials, "a paper")

    def deduct(self, account, year, kind, available, quantity):
        count = super().deduct(account, year, kind, available, quantity)
        self.market.take(self.code, account, self.taken[account, year, kind][::-1][:count], kind)
        return count

    def put_right(self, holder, receiver, counting_as, at):
        super().put_right(holder, receiver, counting_as, at)
        self.market.take(self.code, holder, counting_as, "a correction")

    def run_deductions(self, at, event):
        deadline = self.rule.deadline(event["control_period"])
        for deal in self.market.having("held"):
            if deal.submitted < deadline <= at and any(
                x["program"] == self.code for x in deal.legs
            ):
                self.market.refuse("a leg that is in time holds up the run")
        super().run_deductions(at, event)

    def release(self, event, submitted):
        if "deal" not in event:
            super().release(event, submitted)
        else:
            self.market.release(self.market.deals[event["deal"]], self.code, self.next_year - 1)

    def reverse_transfer(self, at, event):
        leg = self.recorded.get(event["reference"], [{}])[0]
        if "deal" not in leg:
            return super().reverse_transfer(at, event)
        deal, programs = self.market.deals[leg["deal"]], self.market.programs
        for each in deal.transfers:
            if not set(expand(each["serials"])) <= set(
                programs[each["program"]].held_by(each["to"])
            ):
                self.market.refuse("a leg can't be reversed")
        for each in sorted(deal.transfers, key=lambda each: each is not leg):
            Model.reverse_transfer(programs[each["program"]], at, each)
        return self.market.end(deal, "reversed")


class Market:
    """It takes the acts on deals, and passes any other event to its program."""

    def __init__(self, rules):
        self.programs = {code: Books(code, rule, self) for code, rule in rules.items()}
        self.deals, self.accepted = {}, []
        self.seen = Counter()
        """What has happened, so that a test can tell what its seeds reach."""

    def apply(self, event):
        at = datetime.fromisoformat(event["at"])
        for deal in self.having("offered", "accepted"):
            if deal.expires and deal.expires <= at:
                self.end(deal, "expired")
        if event["do"] in ("offer", "tick"):
            getattr(self, event["do"])(at, event)
        elif "deal" in event:
            getattr(self, event["do"])(at, event, self.deals[event["deal"]])
        elif event["do"] in ("certify_source", "open_general_account"):
            for books in self.programs.values():
                books.apply(event)
        else:
            self.programs[event.get("program")].apply(event)

    def having(self, *statuses):
        return [deal for deal in self.deals.values() if deal.status in statuses]

    def refuse(self, why):
        self.seen[f"refused: {why}"] += 1
        raise Refusal(why)

    def require(self, deal, *statuses):
        if deal.status not in statuses:
            self.refuse(f"it is {deal.status}")

    def offer(self, at, event):
        offerer, legs, day = event["offerer"], event["legs"], event.get("settles_on")
        usual = business_day(at.astimezone(EASTERN).date(), 5)
        deal = Deal(
            offerer=offerer,
            other=min({legs[0]["from"], legs[0]["to"]} - {offerer}),
            legs=legs,
            seller=event.get("seller"),
            payment_days=event.get("payment_days") or 5,
            day=day,
            expires=start_of((event.get("open_through") or min(usual, day or usual)) + DAY),
            last_act=at,
        )
        deal.reserved = {} if day else self.choose(deal, offerer)
        self.deals[event["deal"]] = deal

    def accept(self, at, event, deal):
        self.require(deal, "offered")
        today = at.astimezone(EASTERN).date()
        is_due = (deal.day or today) <= today
        if is_due:
            deal.reserved |= self.choose(deal, deal.offerer, deal.other)
        deal.status, deal.last_act = "accepted", at
        last_day = business_day(deal.day or today, deal.payment_days)
        deal.expires = start_of(last_day + DAY) if deal.seller else None
        self.accepted.append(deal)
        if is_due and not deal.seller:
            self.submit(deal)

    def pay(self, at, event, deal):
        self.require(deal, "accepted")
        if not deal.seller:
            self.refuse("it waits for no payment")
        is_due = not deal.day or start_of(deal.day) <= at
        if is_due:
            deal.reserved |= self.choose(deal, deal.offerer, deal.other)
        deal.seller, deal.expires, deal.last_act = None, None, at
        if is_due:
            self.seen["submitted by payment"] += 1
            self.submit(deal)

    def decline(self, at, event, deal):
        self.say_no(deal, event["by"], "declined")

    def withdraw(self, at, event, deal):
        self.say_no(deal, event["by"], "withdrawn")

    def say_no(self, deal, party, status):
        """To an offer, or to a request to cancel."""
        self.require(deal, *(("accepted", "held") if deal.cancelling else ("offered",)))
        if (party == (deal.cancelling or deal.offerer)) != (status == "withdrawn"):
            self.refuse("that is for the other party")
        if deal.cancelling:
            deal.cancelling = None
        else:
            self.end(deal, status)

    def cancel(self, at, event, deal):
        self.require(deal, "accepted", "held")
        if deal.cancelling == event["by"]:
            self.refuse("that is for the other party")
        if deal.cancelling:
            self.end(deal, "withdrawn")
        deal.cancelling = event["by"]

    def tick(self, at, event):
        """Forwards go in the order of acceptance, and one may bring what another sells."""
        waiting = [
            each for each in self.accepted if each.status == "accepted" and not each.reserved
        ]
        left, count = [each for each in waiting if start_of(each.day) <= at], None
        while count != len(left):
            count, left = len(left), [each for each in left if not self.take_up(each)]
        for deal in left:
            self.end(deal, "failed", "on its day")

    def take_up(self, deal):
        try:
            deal.reserved = self.choose(deal, deal.offerer, deal.other)
        except Refusal:
            return False
        if not deal.seller:
            self.seen["submitted on its day"] += 1
            self.submit(deal)
        return True

    def choose(self, deal, *parties):
        """Serials for each leg of theirs that has none reserved. It changes nothing."""
        chosen = {}
        legs = [
            x for x in deal.legs if x["from"] in parties and x["reference"] not in deal.reserved
        ]
        for leg in sorted(legs, key=lambda each: "serials" not in each):
            free = self.free(leg["program"], leg["from"]) - {
                serial
                for other in legs
                if other["program"] == leg["program"]
                for serial in chosen.get(other["reference"], ())
            }
            if "serials" in leg:
                serials = expand(leg["serials"])
            else:
                serials = sorted(s for s in free if s[0] == leg["vintage"])[: leg["quantity"]]
            if not set(serials) <= free or len(serials) < leg.get("quantity", 0):
                self.refuse("a leg's serials are not free")
            chosen[leg["reference"]] = serials
        return chosen

    def free(self, code, account):
        books = self.programs[code]
        held = [each for *_, each in books.held if books.statuses[each["reference"]] == "held"]
        named = {s for each in held if each["from"] == account for s in expand(each["serials"])}
        reserved = {s for *key, s, _ in self.reservations() if key == [code, account]}
        return set(books.held_by(account)) - named - reserved

    def reservations(self):
        return [
            (leg["program"], leg["from"], serial, name)
            for name, deal in self.deals.items()
            for leg in deal.legs
            for serial in deal.reserved.get(leg["reference"], ())
        ]

    def reserving(self, code, account, serials):
        own = (each for each in self.reservations() if each[:2] == (code, account))
        return {self.deals[name] for *_, serial, name in own if serial in serials}

    def take(self, code, account, serials, taker):
        for deal in self.reserving(code, account, serials):
            self.end(deal, "failed", f"by {taker}")

    def submit(self, deal):
        deal.submitted = max(deal.last_act, start_of(deal.day or date.min + DAY))
        for leg in deal.legs:
            serials = [f"{vintage}-{n:08d}" for vintage, n in deal.reserved[leg["reference"]]]
            deal.transfers.append(leg | {"serials": serials})
        years = [self.programs[x["program"]].awaited(x, deal.submitted) for x in deal.transfers]
        if not any(years):
            return self.settle(deal)
        deal.status = "held"
        self.seen["a late leg holds another"] += not all(years)
        for leg, year in zip(deal.transfers, years, strict=True):
            self.programs[leg["program"]].hold(leg, deal.submitted, year)
            deal.awaits |= {(leg["program"], year)} if year else set()
        return None

    def release(self, deal, *run):
        deal.awaits -= {run}
        if deal.status == "held" and deal.awaits:
            self.seen["held on for another run"] += 1
        elif deal.status == "held":
            self.settle(deal)

    def settle(self, deal):
        """What a transferee owes is taken only once every leg has moved."""
        for leg in deal.transfers:
            books = self.programs[leg["program"]]
            assert set(expand(leg["serials"])) <= set(books.held_by(leg["from"]))
            books.move(leg, deal.submitted)
        self.seen["settled in two programs"] += len({x["program"] for x in deal.legs}) > 1
        self.seen["settled both ways"] += len({x["from"] for x in deal.legs}) > 1
        self.end(deal, "settled")
        for books in self.programs.values():
            books.collect_penalties()

    def end(self, deal, status, cause=None):
        self.seen[f"{deal.status}, then {status}"] += 1
        self.seen[f"{status} {cause}"] += bool(cause)
        deal.status, deal.reserved = status, {}
        for leg, each in zip(deal.transfers, deal.leg_statuses, strict=True):
            self.programs[leg["program"]].statuses[leg["reference"]] = each
