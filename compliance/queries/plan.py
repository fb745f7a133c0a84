"""A person's private plan: their accounts' bank in the years ahead, and what to buy by when."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import chain

from django.db.models import Q

from accounts.models import Account, Person
from accounts.parties import own_accounts
from accounts.queries.participation import accounts_in
from accounts.rights import Right, accounts_with
from allocations.queries.expected import Expectations
from allocations.queries.plans import Plans
from compliance.models import Assumptions
from compliance.queries.books import books_of, corrections_to_come, forwards_in_time
from compliance.queries.plant_plans import Basis, PlantPlan, PlantPlanner
from compliance.queries.positions import (
    Position,
    open_years,
    positions,
    projections_by_year,
    trading_year,
)
from hgats.program.bank import BankYear, Delivery, Flow, Purchase, bank_by_year
from hgats.program.lots import Lot
from hgats.program.parameters import Program
from hgats.program.position import left_after
from transfers.queries.promises import promises_of

MOST_YEARS = 30
_YEARS_BEYOND = 2
"""By default, past the last recorded vintage and the last change of the budgets."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    program: Program
    assumptions: Assumptions
    accounts: list[Account]
    left_out: list[Account]
    plants: list[PlantPlan]
    years: list[BankYear]
    unassumed: list[BankYear]
    """The same, if no further vintage were ever allocated."""
    last_recorded: int | None
    past: list[Position]
    """Of open years whose deadline has passed. What they will take is not in the bank."""
    short: list[Position]
    """Of the first year: the bank covers these only if allowances are moved to them."""

    @property
    def span(self) -> range:
        return range(self.years[0].year, self.years[-1].year + 1)

    @property
    def purchases(self) -> list[Purchase]:
        """The soonest first."""
        found = chain.from_iterable(each.purchases for each in self.years)
        return sorted(found, key=lambda each: each.by or date.min)

    @property
    def to_buy(self) -> int:
        return sum(each.flows[Flow.BOUGHT] for each in self.years)

    @property
    def to_buy_unassumed(self) -> int:
        return sum(each.flows[Flow.BOUGHT] for each in self.unassumed)

    @property
    def assumed(self) -> int:
        return sum(each.flows[Flow.ASSUMED] for each in self.years)

    @property
    def unknown(self) -> list[Account]:
        """The plants of which some emissions are left out."""
        return [
            plant.account
            for plant in self.plants
            if any(each.basis is Basis.UNKNOWN for each in plant.years.values())
        ]


@dataclass
class _Ledger:
    """What the registry knows, as the bank takes it."""

    lots: dict[Flow, list[Lot]] = field(default_factory=lambda: defaultdict(list))
    deliveries: list[Delivery] = field(default_factory=list)
    penalties: Counter[int] = field(default_factory=Counter)


def years_in_reach(program: Program, now: datetime) -> range:
    """From the first year that a transfer can still cover."""
    first = max(trading_year(program, now), open_years(program, now)[0])
    return range(first, first + MOST_YEARS)


def plannable_accounts(program: Program, person: Person) -> dict[Account, bool]:
    """With whether each is in the plan unless the person says otherwise.

    An agent's clients are not one company with the accounts that the agent represents. Without a
    plant there is nothing to plan.
    """
    kinds = Q(kind=Account.Kind.GENERAL) | Q(pk__in=accounts_in(program))
    own = own_accounts(person).filter(kinds, closed_at=None).select_related("source")
    accounts = list(own.order_by("kind", "name", "number"))
    if not any(each.is_compliance for each in accounts):
        return {}
    represented = set(accounts_with(person, Right.REPRESENT).values_list("pk", flat=True))
    has_plant = any(each.is_compliance and each.number in represented for each in accounts)
    return {each: (each.number in represented) == has_plant for each in accounts}


def plan_of(program: Program, person: Person, now: datetime, *, reaching: int = 0) -> Plan | None:
    """In a fixed number of queries. None for a person with no plant: an office gives none."""
    if not (usual := plannable_accounts(program, person)):
        return None
    kept = Assumptions.objects.of(program).filter(person=person).first()
    assumptions = kept or Assumptions(program_id=program.id, person=person)
    accounts = [each for each in usual if assumptions.accounts.get(each.number, usual[each])]
    plants = [each for each in accounts if each.is_compliance]
    expectations = Expectations(program, [each.source for each in plants])
    years = _years(program, assumptions.through, expectations.last_recorded, now)
    years = range(years.start, max(years.stop, reaching + 1))
    chosen = Account.objects.filter(pk__in=[each.number for each in plants])
    by_account, this_year = positions(program, chosen, now), open_years(program, now)[-1]
    planner = PlantPlanner(
        program=program,
        years=years,
        this_year=this_year,
        assumptions=assumptions,
        projections=projections_by_year(
            program, range(this_year - 1, this_year + 1), chosen, with_hours_of=chosen
        ),
        expectations=expectations,
        states=Plans(program),
    )
    planned = [planner.plan(each, by_account.get(each.number, ())) for each in plants]
    found = list(chain.from_iterable(by_account.values()))
    past = [each for each in found if each.year < years[0]]
    ledger = _ledger(program, accounts, years, past, now)
    emissions = {year: sum(each.years[year].emissions for each in planned) for year in years}
    assumed = [Lot(y, y, sum(each.years[y].assumed or 0 for each in planned)) for y in years]

    def bank(lots: Mapping[Flow, list[Lot]]) -> list[BankYear]:
        return bank_by_year(
            program,
            emissions,
            lots=lots,
            deliveries=ledger.deliveries,
            penalties=ledger.penalties,
            margin_percent=assumptions.margin_percent,
        )

    return Plan(
        program=program,
        assumptions=assumptions,
        accounts=accounts,
        left_out=[each for each in usual if each not in accounts],
        plants=planned,
        years=bank(ledger.lots | {Flow.ASSUMED: assumed}),
        unassumed=bank(ledger.lots),
        last_recorded=expectations.last_recorded,
        past=past,
        short=[each for each in found if each.year == years[0] and each.standing.want],
    )


def _years(program: Program, chosen: int | None, last_recorded: int | None, now: datetime) -> range:
    reach = years_in_reach(program, now)
    usual = max(reach[0], last_recorded or 0, program.phases[-1]) + _YEARS_BEYOND
    last = chosen if chosen and chosen in reach else min(usual, reach[-1])
    return range(reach[0], last + 1)


def _ledger(
    program: Program,
    accounts: Sequence[Account],
    years: range,
    past: Sequence[Position],
    now: datetime,
) -> _Ledger:
    """From the position's own books. A year that is past its deadline is each plant's alone."""
    numbers = [each.number for each in accounts]
    chosen = Account.objects.filter(pk__in=numbers)
    promises = promises_of(program, numbers, now=now)
    books = books_of(
        program,
        chosen,
        range(open_years(program, now)[0], years.stop),
        promises=promises,
        corrections=corrections_to_come(program, chosen, promises),
        now=now,
    )
    ledger = _Ledger()
    for account in accounts:
        own = books[account.number]
        needs = {each.year: each.standing.need for each in past if each.account == account}
        left, owed = left_after(program, own, needs)
        ledger.lots[Flow.HELD if account.is_compliance else Flow.HELD_IN_GENERAL] += left
        ledger.lots[Flow.PENDING_IN] += own.incoming
        ledger.lots[Flow.PENDING_OUT] += own.outgoing
        ledger.lots[Flow.RESERVED] += own.reserved
        ledger.penalties += owed
    for each, year, day in forwards_in_time(program, numbers, now):
        ledger.lots[Flow.FORWARD_IN].append(Lot(each.vintage, year, each.incoming))
        if each.outgoing and not each.leg.is_reserved:
            ledger.deliveries.append(Delivery(Lot(each.vintage, year, each.outgoing), day))
    return ledger
