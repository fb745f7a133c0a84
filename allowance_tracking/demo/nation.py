"""Years in the life of a fleet, made up from its heat input and lived through the services."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from accounts import models
from accounts.people.services.people import Contact
from accounts.permits.services.permits import Terms, apply_for_permit, issue_permit
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from allocations.models import Pool
from allocations.services.plans import set_state_plan
from allowance_tracking.demo.market import Market
from compliance.figures import Figures
from compliance.services.reports import submit_reports
from compliance.services.run import run_deductions
from hgats.ledger.queries import lowest_serials
from hgats.program.allocation import Allocation, allocate
from hgats.program.allocation_dates import main_pool_due
from hgats.program.baselines import Unit
from hgats.program.calendar import DAY, QUARTERS, quarter_end
from hgats.program.identifiers import UnitKey, compliance_account_number
from hgats.program.obligations import Period
from hgats.program.parameters import Program
from transfers.orders import Order, Trade
from transfers.services.submitting import submit

_FIRST_YEAR_SHARE_OF_BUDGET = Fraction(99, 100)
_EARLY_YEARS, _EARLY_FALL, _LATER_FALL = 3, Fraction(2, 100), Fraction(6, 100)
_ONE_IN_SO_MANY_STAYS_SHORT = 7
_PERMIT_YEARS = 5
_FIRST_PRICE, _PURCHASES, _LOT = 1600, 4, 40


class Nation(Market):
    """Call its steps in the order of time. The same fleet always lives the same history."""

    def __init__(self, program: Program, units: Sequence[Unit]) -> None:
        super().__init__(program, units)
        self.heat_input = {
            unit.key: max((each.heat_input for each in unit.years), default=Decimal())
            for unit in units
        }
        self._allocations: dict[tuple[str, int], Allocation] = {}
        self.first_ounces = self._first_ounces()

    def establish(
        self, *, representatives: Mapping[int, Contact], brokers: Sequence[Contact]
    ) -> None:
        """Open the accounts, record the first control periods' allocations, and issue permits."""
        due = main_pool_due(self.program, self.program.first_control_period)
        now = self.at(due - 150 * DAY)
        self._open_accounts(representatives, brokers, now)
        first, rule = self.program.first_control_period, self.program.allocations
        # Or else a State with no unit in the fleet would be late with every allocation.
        for state in sorted(self.program.budgets.keys() - set(self.states)):
            set_state_plan(
                actor=OPERATOR,
                program=self.program,
                state=state,
                from_year=first,
                trades=False,
                now=now,
            )
        for year in range(first, first + rule.initial_control_periods):
            self._record(year, Pool.MAIN, self.at(due + 15 * DAY))
        self._permit(self.at(date(first - 2, 6, 1)))
        if rule.initial_control_periods < rule.years_ahead:
            self._record(first + rule.years_ahead - 1, Pool.MAIN, self.at(date(first - 1, 11, 16)))

    def live(
        self,
        year: int,
        *,
        unreported: Collection[int] = (),
        company: Sequence[int] = (),
        by_hours: Callable[[Period, datetime], None] | None = None,
    ) -> None:
        """Until January 20. `unreported` plants skip the last report.

        The `company`'s plants keep their surplus, and buy later vintages in December.
        `by_hours` makes the earlier reports of the `unreported` in place of their totals.
        """
        for quarter in QUARTERS:
            now = self.at(quarter_end(year, quarter) + 18 * DAY)
            is_skipped = by_hours or quarter == QUARTERS[-1]
            self._report(year, quarter, now, skipping=unreported if is_skipped else ())
            if by_hours:
                by_hours(Period(year, quarter), now)
            if quarter == 3:
                self._record(year, Pool.SET_ASIDE, self.at(date(year, 11, 15)))
                self._buy_ahead(company, year)
        self._sell_surplus(year, self.at(date(year + 1, 1, 20)), keeping=company)

    def close(self, year: int) -> None:
        """Most of those who are short buy in time. Then the year is run."""
        now = self.at(self.program.transfers.deadline.of(year + 1) - 14 * DAY)
        for account, gap in self._gaps(year).items():
            if gap < 0 and self._random.randrange(_ONE_IN_SO_MANY_STAYS_SHORT):
                self._buy(account, -gap, year, now)
        now = self.at(self.program.transfers.deadline.of(year + 1) + 31 * DAY)
        run_deductions(actor=OPERATOR, program=self.program, year=year, now=now)
        self._record(year + self.program.allocations.years_ahead, Pool.MAIN, now)

    def ounces(self, unit: UnitKey, year: int) -> Fraction:
        """What the unit emits in the year, give or take its load."""
        age = year - self.program.first_control_period
        early = min(age, _EARLY_YEARS)
        level = (1 - _EARLY_FALL) ** early * (1 - _LATER_FALL) ** (age - early)
        return self.first_ounces[unit] * level

    def first_margins(self, state: str) -> dict[int, Fraction]:
        """By how much each of the State's plants is long in the first year, before trading."""
        allocation = self._allocation(state, self.program.first_control_period)
        margins: dict[int, Fraction] = defaultdict(Fraction)
        for key in allocation.units:
            margins[key.facility_id] += allocation.of(key).allowances - self.first_ounces[key]
        return margins

    def _price(self, vintage: int, now: datetime) -> Decimal:
        """It rises with the years, and with the vintage."""
        first = self.program.first_control_period
        return Decimal(_FIRST_PRICE + 60 * (now.year - first) + 25 * (vintage - first) + now.day)

    def _buy_ahead(self, company: Sequence[int], year: int) -> None:
        sellers = [each for each in self.plants if each not in company]
        for step, plants in enumerate(zip(sellers, company[:_PURCHASES], strict=False)):
            (seller, buyer), vintage = map(compliance_account_number, plants), year + 2 + step % 2
            now = self.at(date(year, 12, 3 + 4 * step))
            if serials := lowest_serials(self.program, seller, vintage=vintage, quantity=_LOT):
                trade = Trade(price=self._price(vintage, now))
                order = Order(self.program, seller, buyer, serials, trade)
                submit(order, signature=FROM_HISTORY, now=now)

    def _permit(self, now: datetime) -> None:
        first = self.program.first_control_period
        last = first + _PERMIT_YEARS - 1
        terms = Terms(
            begins_on=date(first, 1, 1), ends_on=date(last, 12, 31), renewal_due=date(last, 6, 30)
        )
        for source in models.Source.objects.select_related("account"):
            apply_for_permit(signature=FROM_HISTORY, source=source, now=now)
            issue_permit(actor=OPERATOR, source=source, terms=terms, now=now)

    def _allocation(self, state: str, year: int) -> Allocation:
        if (state, year) not in self._allocations:
            self._allocations[state, year] = allocate(self.program, state, year, self.units, [])
        return self._allocations[state, year]

    def _record(self, year: int, pool: Pool, now: datetime) -> None:
        for state in self.states:
            rows = self._allocation(state, year).rows()
            shares = {
                UnitKey(row.facility_id, row.unit_id): row.main
                if pool == Pool.MAIN
                else row.returned
                for row in rows
            }
            self._allocate(state, year, pool, shares, now)

    def _first_ounces(self) -> dict[UnitKey, Fraction]:
        """A State's units emit its budget in proportion to heat input, some plants more dirtily."""
        dirt = {facility_id: self._random.randint(80, 120) for facility_id in self.plants}
        weights = {key: int(heat) * dirt[key.facility_id] for key, heat in self.heat_input.items()}
        totals: dict[str, int] = defaultdict(int)
        for unit in self.units:
            totals[unit.state] += weights[unit.key]
        return {
            unit.key: _FIRST_YEAR_SHARE_OF_BUDGET
            * self.program.budget(unit.state, self.program.first_control_period)
            * Fraction(weights[unit.key], totals[unit.state] or 1)
            for unit in self.units
        }

    def _report(self, year: int, quarter: int, now: datetime, *, skipping: Collection[int]) -> None:
        figures = []
        for unit in models.Unit.objects.select_related("source__account"):
            load = Fraction(self._random.randint(90, 110), 100 * len(QUARTERS))
            thousandths = round(self.ounces(unit.key, year) * load * 1000)
            figures.append(
                Figures(
                    program=self.program,
                    unit=unit,
                    year=year,
                    quarter=quarter,
                    quantity=Decimal(thousandths).scaleb(-3),
                    heat_input_mmbtu=Decimal(round(Fraction(self.heat_input[unit.key]) * load)),
                )
            )
        if reported := [each for each in figures if each.unit.source_id not in skipping]:
            submit_reports(signature=FROM_HISTORY, figures=reported, now=now)
