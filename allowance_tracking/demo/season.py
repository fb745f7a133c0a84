"""A closed control period of a NOₓ or SO₂ program, and the next one up to late July."""

from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import partial

from accounts import models
from accounts.people.services.people import Contact
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from allocations.models import Pool
from allowance_tracking.demo.gas_and_coal import GasAndCoal
from allowance_tracking.demo.market import Market
from compliance.figures import Figures
from compliance.services.listed_pool import record_table
from compliance.services.new_unit_pool import allocate_set_aside
from compliance.services.reports import submit_reports
from compliance.services.run import run_deductions
from compliance.services.supplemental_pool import allocate_supplemental
from hgats.program.calendar import DAY, quarter_end, transfer_deadline_day
from hgats.program.identifiers import compliance_account_number
from hgats.program.obligations import Period, quarters_of
from hgats.program.parameters import Program

VINTAGES_RECORDED = 3
_SALES_THIS_YEAR = 40

Step = tuple[date, Callable[[datetime], None]]


class Season(Market):
    """The fleet's first plant is short in the first year, and is late to report in the second."""

    def __init__(self, program: Program, fleet: GasAndCoal) -> None:
        super().__init__(program, fleet.units)
        self._fleet, self.closed_year = fleet, program.first_control_period
        self.today = date(self.closed_year + 1, 7, 20)

    def establish(
        self, *, representatives: Mapping[int, Contact], brokers: Sequence[Contact]
    ) -> None:
        program, first = self.program, self.closed_year
        self._open_accounts(representatives, brokers, self.at(date(first - 1, 3, 1)))
        now = self.at(date(first - 1, 6, 15))
        for year in range(first, first + VINTAGES_RECORDED):
            for state in self.states:
                if program.table_rule:
                    record_table(actor=OPERATOR, program=program, state=state, year=year, now=now)
                else:
                    self._allocate(state, year, Pool.MAIN, self._fleet.table(state, year), now)

    def live(self, *, idle: Collection[int]) -> None:
        """`idle` plants neither buy nor sell. The two years' steps overlap."""
        year = self.closed_year
        deadline = transfer_deadline_day(self.program, year)
        steps: list[Step] = [
            (quarter_end(each, quarter) + 18 * DAY, partial(self._report, Period(each, quarter)))
            for each in (year, year + 1)
            for quarter in quarters_of(self.program)
        ]
        steps += [
            (deadline - 40 * DAY, self._allocate_late_pools),
            (deadline - 30 * DAY, partial(self._sell_surplus, year, keeping=idle)),
            (deadline - 14 * DAY, partial(self._cover, but=idle)),
            (deadline + 14 * DAY, self._close),
            (self.today - DAY, partial(self._sell_ahead, but=idle)),
        ]
        for day, step in sorted(steps, key=lambda each: each[0]):
            if day < self.today:
                step(self.at(day))

    def _report(self, period: Period, now: datetime) -> None:
        program, (year, quarter) = self.program, period
        first, last = program.first_day(year), program.last_day(year)
        days = min(quarter_end(year, quarter), last) - max(period.first_day, first) + DAY
        share = Fraction(days.days, (last - first).days + 1)
        units = models.Unit.objects.select_related("source__account")
        if period == Period(self.today.year, 2):
            units = units.exclude(source=next(iter(self.plants)))
        figures = []
        for unit in units:
            load = Fraction(self._random.randint(98, 102), 100)
            tons = self._fleet.emissions(unit.key) * share * load
            figures.append(
                Figures(
                    program=program,
                    unit=unit,
                    year=year,
                    quarter=quarter,
                    quantity=Decimal(round(tons * 10)).scaleb(-1),
                    heat_input_mmbtu=Decimal(round(self._fleet.heat_input(unit.key, tons))),
                )
            )
        submit_reports(signature=FROM_HISTORY, figures=figures, now=now)

    def _allocate_late_pools(self, now: datetime) -> None:
        """Those that go by the year's emissions."""
        program, year = self.program, self.closed_year
        for state in self.states if program.new_unit_rule else ():
            allocate_set_aside(actor=OPERATOR, program=program, state=state, year=year, now=now)
        if program.supplemental_rule:
            allocate_supplemental(
                actor=OPERATOR, program=program, year=year, carried_over=0, now=now
            )

    def _cover(self, now: datetime, *, but: Collection[int]) -> None:
        idle = set(map(compliance_account_number, but))
        for account, gap in self._gaps(self.closed_year).items():
            if gap < 0 and account not in idle:
                self._buy(account, -gap, self.closed_year, now)

    def _close(self, now: datetime) -> None:
        run_deductions(actor=OPERATOR, program=self.program, year=self.closed_year, now=now)

    def _sell_ahead(self, now: datetime, *, but: Collection[int]) -> None:
        for facility_id in self._fleet.long_plants:
            if facility_id not in but:
                seller = compliance_account_number(facility_id)
                self._trade(seller, self.desks[0], _SALES_THIS_YEAR, self.today.year, now)
