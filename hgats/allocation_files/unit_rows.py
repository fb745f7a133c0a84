"""What the rows of all the files say about one unit."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal, localcontext

from hgats.allocation_files import columns, epa
from hgats.allocation_files.coal_ranks import RANKS, CoalRank
from hgats.program.allocation_rules import BaselineRule
from hgats.program.baselines import ZERO, Unit, UnitYear
from hgats.program.identifiers import UnitKey
from hgats.tabular.cells import keyword
from hgats.tabular.columns import Column
from hgats.tabular.reading import Row

_EXACT_DIGITS = 80


def heat_input_of(row: Row) -> Decimal:
    """The EPA leaves the cell empty for a year in which the unit did not run."""
    return row.get(columns.HEAT_INPUT) or row.get(epa.HEAT_INPUT) or ZERO


def state_of(row: Row, state: Column[str]) -> str:
    return row.get(state) or row.get(epa.STATE) or ""


def is_from_epa(row: Row) -> bool:
    return epa.STATE in row.values


@dataclass
class UnitRows:
    key: UnitKey
    state: str
    annual: dict[int, Row] = field(default_factory=dict)
    facility: list[Row] = field(default_factory=list)

    @property
    def rows(self) -> list[Row]:
        return [*self.annual.values(), *self.facility]

    @property
    def files(self) -> set[str]:
        return {row.file for row in self.rows}

    @property
    def facility_name(self) -> str:
        latest_first = sorted(self.rows, key=lambda row: -row[columns.YEAR])
        return next(filter(None, (row.get(columns.FACILITY_NAME) for row in latest_first)), "")

    @property
    def stated_commencement(self) -> date | None:
        return next(filter(None, (row.get(columns.COMMENCED) for row in self.rows)), None)

    @property
    def commenced(self) -> date | None:
        """The EPA's date of commercial operation stands in where no better one is given."""
        commercial = filter(None, (row.get(epa.COMMERCIAL_OPERATION) for row in self.rows))
        return self.stated_commencement or min(commercial, default=None)

    @property
    def fuels(self) -> tuple[str, ...]:
        return epa.fuels(self.rows)

    def lacks_the_fuel(self, rule: BaselineRule) -> bool:
        """Only the EPA's word counts, and a row that a person put in or filled in overrules it."""
        if rule.fuels != "coal":
            return False
        if any(not is_from_epa(row) or _gives_coal(row) for row in self.rows):
            return False
        return bool(self.fuels) and not any(map(epa.is_coal, self.fuels))

    def given_rank(self, year: int) -> CoalRank | None:
        """The rank as far as the EPA's fuels settle it."""
        fuels = epa.fuels(row for row in self.rows if row[columns.YEAR] == year) or self.fuels
        if fuels and not any(map(epa.is_coal, fuels)):
            return CoalRank()
        named = {RANKS.get(keyword(fuel).removesuffix("coal")) for fuel in fuels}
        return named.pop() if len(named) == 1 else None

    def needs_rank(self, year: int) -> bool:
        row = self.annual.get(year)
        if not row or not is_from_epa(row) or _states_parts(row):
            return False
        return bool(heat_input_of(row)) and not self.given_rank(year)

    def lacks_heat_input(self, year: int) -> bool:
        row = self.annual[year]
        return is_from_epa(row) and epa.HEAT_INPUT not in row.values and epa.shows_running(row)

    def is_part_year(self, year: int, covered: Collection[int], months: int) -> bool:
        """Fewer than `months` were reported, though the unit neither began nor ceased then.

        Where no date tells, the files' other years, which are those `covered`, may.
        """
        if not 0 < (self.annual[year].get(columns.MONTHS) or 0) < months:
            return False
        ran = [y for y, row in self.annual.items() if heat_input_of(row) or epa.shows_running(row)]
        if commenced := self.commenced:
            began = year <= commenced.year
        else:
            began = year - 1 in covered and all(year <= each for each in ran)
        retired = any(each <= year for each in filter(None, map(epa.year_retired, self.rows)))
        ceased = retired or (year + 1 in covered and all(each <= year for each in ran))
        return not (began or ceased)

    def unit(self, rank: CoalRank | None = None) -> Unit:
        """`rank` is for the years whose rows do not give one."""
        years = tuple(self._year(year, rank) for year in sorted(self.annual))
        return Unit(self.key, self.state, years, self.commenced, self.facility_name)

    def _year(self, year: int, answer: CoalRank | None) -> UnitYear:
        row = self.annual[year]
        heat = heat_input_of(row)
        lignite = row.get(columns.LIGNITE) or ZERO
        subbituminous = row.get(columns.SUBBITUMINOUS) or ZERO
        unsplit = is_from_epa(row) and not _states_parts(row)
        if unsplit and (rank := self.given_rank(year) or answer):
            with localcontext(prec=_EXACT_DIGITS):
                lignite, subbituminous = heat * rank.lignite / 100, heat * rank.subbituminous / 100
        return UnitYear(
            year,
            heat,
            lignite,
            subbituminous,
            row.get(columns.GROSS_OUTPUT),
            row.get(columns.COGENERATION),
            row.get(columns.STEAM),
            row.get(columns.GENERATOR_ID),
        )


def _states_parts(row: Row) -> bool:
    return columns.LIGNITE in row.values or columns.SUBBITUMINOUS in row.values


def _gives_coal(row: Row) -> bool:
    return bool(row.get(columns.LIGNITE) or row.get(columns.SUBBITUMINOUS))
