"""A fleet's accounts in one program, and what any demo does with them, through the services."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from random import Random

from accounts.people.services.people import Contact
from accounts.representation.services.establishment import certify_source, open_general_account
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from accounts.sources.services.listing import Part, UnitFacts
from allocations.models import Pool
from allocations.services.recordation import record_allocation
from allowance_tracking.demo.trading import trade_in_a_ring
from compliance.queries.totals import emissions_by_account
from hgats.ledger.queries import balances, lowest_serials
from hgats.program.baselines import Unit
from hgats.program.calendar import extend_to_business_day
from hgats.program.identifiers import UnitKey, compliance_account_number
from hgats.program.parameters import Program
from transfers.orders import Order, Trade
from transfers.services.submitting import submit


class Market:
    def __init__(self, program: Program, units: Sequence[Unit]) -> None:
        self.program, self.units, self._random = program, units, Random(2010)
        self.plants: dict[int, list[Unit]] = defaultdict(list)
        for unit in units:
            self.plants[unit.key.facility_id].append(unit)
        self.states = sorted({unit.state for unit in units})
        self.desks: list[str] = []
        self._represented: Collection[int] = ()

    def at(self, day: date) -> datetime:
        return datetime.combine(extend_to_business_day(day), time(10), self.program.time_zone)

    def _open_accounts(
        self, representatives: Mapping[int, Contact], brokers: Sequence[Contact], now: datetime
    ) -> None:
        parts, self._represented = (Part(self.program.code),), set(representatives)
        for facility_id, units in self.plants.items():
            name = units[0].facility_name or f"Station {facility_id}"
            nobody = Contact(f"Representative of {name}"[:200], f"plant-{facility_id}@example.org")
            certify_source(
                actor=OPERATOR,
                facility_id=facility_id,
                name=name,
                state=units[0].state,
                units=[
                    UnitFacts(u.key.unit_id, u.commenced_operation, programs=parts) for u in units
                ],
                representative=representatives.get(facility_id, nobody),
                now=now,
            )
        for number, broker in enumerate(brokers, 1):
            name = f"Trading desk {number}"
            desk = open_general_account(actor=OPERATOR, name=name, representative=broker, now=now)
            self.desks.append(desk.number)

    def _allocate(
        self, state: str, year: int, pool: Pool, shares: Mapping[UnitKey, int], now: datetime
    ) -> None:
        record_allocation(
            actor=OPERATOR,
            program=self.program,
            state=state,
            vintage=year,
            pool=pool,
            allowances=shares,
            now=now,
        )

    def _gaps(self, year: int) -> dict[str, int]:
        emissions = emissions_by_account(self.program, year)
        held, usable = balances(self.program, list(emissions)), self.program.usable_vintages(year)
        return {
            account: sum(n for vintage, n in held[account].items() if usable.has(vintage)) - emitted
            for account, emitted in emissions.items()
        }

    def _sell_surplus(self, year: int, now: datetime, *, keeping: Collection[int]) -> None:
        kept = set(map(compliance_account_number, keeping))
        # Trades between the plants of one representative count for no published price.
        others = [each for each in self.plants if each not in self._represented]
        trade_in_a_ring(self.program, [*map(compliance_account_number, others)], now)
        for account, gap in self._gaps(year).items():
            if gap > 0 and account not in kept:
                quantity = gap * self._random.randint(70, 100) // 100
                self._trade(account, self._random.choice(self.desks), quantity, year, now)

    def _buy(self, account: str, wanted: int, year: int, now: datetime) -> None:
        for desk in self._random.sample(self.desks, len(self.desks)):
            wanted -= self._trade(desk, account, wanted, year, now)

    def _price(self, vintage: int, now: datetime) -> Decimal | None:
        return None

    def _trade(self, seller: str, buyer: str, wanted: int, year: int, now: datetime) -> int:
        """Transfer up to so many allowances that are good for the year, and say how many."""
        program, serials, left = self.program, [], wanted
        for vintage, held in balances(program, [seller])[seller].items():
            if program.usable_vintages(year).has(vintage) and left:
                quantity = min(held, left)
                serials += lowest_serials(program, seller, vintage=vintage, quantity=quantity)
                left -= quantity
        if serials:
            order = Order(program, seller, buyer, serials, Trade(price=self._price(year, now)))
            submit(order, signature=FROM_HISTORY, now=now)
        return wanted - left
