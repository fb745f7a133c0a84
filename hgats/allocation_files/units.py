"""Reads unit data: `UNITS` files and the EPA's downloads, alone or together."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from hgats.allocation_files import columns
from hgats.allocation_files.coal_ranks import (
    CoalRank,
    CoalRanks,
    CoalRanksNeeded,
    RankQuestion,
    rank_for,
)
from hgats.allocation_files.contradictions import contradictions
from hgats.allocation_files.gaps import gaps, lookalikes, no_baseline_year, two_spellings
from hgats.allocation_files.suspects import suspects
from hgats.allocation_files.unit_files import read_files
from hgats.allocation_files.unit_rows import UnitRows, is_from_epa, state_of
from hgats.errors import BadInput, Fault, Findings
from hgats.program.baselines import Unit, is_later_unit
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.tabular.columns import Column
from hgats.tabular.files import File
from hgats.tabular.reading import Row

MAX_FILES = 20


@dataclass(frozen=True, slots=True)
class LeftOut:
    unit: UnitKey
    facility_name: str
    reason: str

    def __str__(self) -> str:
        name = f" ({self.facility_name})" if self.facility_name else ""
        return f"{self.unit}{name}: {self.reason}"


@dataclass(frozen=True)
class UnitData:
    """What the files say. `units` gives the units once the `questions`, if any, are answered.

    `facilities` has the State of every facility in the files, and `years` every year with annual
    data, of other States too.
    """

    program: Program
    by_unit: Mapping[UnitKey, UnitRows]
    facilities: Mapping[int, str]
    left_out: Sequence[LeftOut]
    questions: Sequence[RankQuestion]
    warnings: Sequence[Fault]
    years: Collection[int]
    lookalikes: Sequence[tuple[UnitRows, UnitRows]]

    def units(
        self,
        *,
        year: int | None = None,
        coal_ranks: CoalRanks | None = None,
        whole_years: bool = False,
    ) -> list[Unit]:
        """Raises `BadInput` if the files lack what that control period's allocation needs."""
        program, ranks = self.program, coal_ranks or {}
        if open_questions := [q for q in self.questions if not rank_for(q.unit, ranks)]:
            raise CoalRanksNeeded(open_questions)
        units = [
            (self.by_unit[key], self.by_unit[key].unit(rank))
            for key, rank in self._answers(ranks).items()
            if not rank or rank.covered
        ]
        if not units:
            which = " that burns coal" if program.baseline.fuels == "coal" else ""
            raise BadInput(f"no unit{which} is left to allocate to")
        findings = Findings()
        findings.refuse(*no_baseline_year(program, units))
        if year:
            findings.refuse(
                *gaps(program, units, year, covered=self.years, whole_years=whole_years)
            )
            keys = {unit.key for _, unit in units}
            for pair in self.lookalikes:
                findings.refuse(*two_spellings(program, pair, year, keys))
        findings.raise_faults()
        return [unit for _, unit in units]

    def excluded(self, coal_ranks: CoalRanks) -> list[LeftOut]:
        """The units that the answer `none` leaves out, besides those in `left_out`."""
        return [
            LeftOut(key, self.by_unit[key].facility_name, "its coal rank was given as none")
            for key, rank in self._answers(coal_ranks).items()
            if rank and not rank.covered
        ]

    def _answers(self, ranks: CoalRanks) -> dict[UnitKey, CoalRank | None]:
        """The answer for all is only for the units that were asked about."""
        asked = {question.unit for question in self.questions}
        named: CoalRanks = {scope: rank for scope, rank in ranks.items() if scope is not None}
        return {key: rank_for(key, ranks if key in asked else named) for key in self.by_unit}


def read_units(program: Program, files: Sequence[File], state: str | None = None) -> UnitData:
    """With a `state`, the other States' rows are checked and then set aside."""
    if not 0 < len(files) <= MAX_FILES:
        raise BadInput(f"give from 1 to {MAX_FILES} files of unit data")
    findings, state_column = Findings(), columns.state_column(program)
    annual, facility = read_files(files, state_column, findings)
    for fault in contradictions(annual, facility, state_column):
        findings.refuse(fault)
    findings.raise_faults()
    everywhere = _by_unit(annual, facility, state_column)
    chosen = [unit for unit in everywhere if state in (None, unit.state)]
    if not chosen:
        states = ", ".join(sorted({unit.state for unit in everywhere}))
        raise BadInput([Fault(f"has no unit of {state}, only of {states}", file=files[0].name)])
    kept, left_out = {}, []
    for unit in chosen:
        if reason := _reason_to_leave_out(program, unit):
            left_out.append(LeftOut(unit.key, unit.facility_name, reason))
        else:
            kept[unit.key] = unit
    for warning in _warnings(program, chosen, list(kept.values())):
        findings.warn(warning)
    facilities = {unit.key.facility_id: unit.state for unit in everywhere}
    questions = list(_questions(program, kept.values()))
    years, alike = {row[columns.YEAR] for row in annual}, list(lookalikes(chosen))
    return UnitData(program, kept, facilities, left_out, questions, findings.warnings, years, alike)


def _by_unit(annual: list[Row], facility: list[Row], state: Column[str]) -> list[UnitRows]:
    units: dict[UnitKey, UnitRows] = {}

    def unit_for(row: Row) -> UnitRows:
        key = UnitKey(row[columns.FACILITY_ID], row[columns.UNIT_ID])
        if key not in units:
            units[key] = UnitRows(key, state_of(row, state))
        return units[key]

    for row in annual:
        unit_for(row).annual[row[columns.YEAR]] = row
    for row in facility:
        unit_for(row).facility.append(row)
    return [units[key] for key in sorted(units)]


def _reason_to_leave_out(program: Program, unit: UnitRows) -> str | None:
    if unit.state not in program.budgets:
        return f"{unit.state} has no budget"
    if unit.lacks_the_fuel(program.baseline):
        return f"burns no coal, only {', '.join(unit.fuels)}"
    return None


def _questions(program: Program, units: Iterable[UnitRows]) -> Iterator[RankQuestion]:
    """Where a rank is weighed, or where nothing else shows that the unit burns coal, as it must.

    A later unit's baseline is its output, so its rank is not weighed.
    """
    rule = program.baseline
    for unit in units:
        is_later = is_later_unit(program, unit.commenced)
        years = unit.annual if is_later else range(rule.first_year, rule.last_year + 1)
        matters = (rule.ranks_matter and not is_later) or (rule.fuels == "coal" and not unit.fuels)
        if matters and any(map(unit.needs_rank, years)):
            row = unit.rows[0]
            yield RankQuestion(unit.key, unit.facility_name, unit.fuels, row.file, row.line)


def _warnings(program: Program, chosen: list[UnitRows], kept: list[UnitRows]) -> Iterator[Fault]:
    rule = program.baseline
    downloaded = [unit for unit in chosen if any(map(is_from_epa, unit.annual.values()))]
    if downloaded and not any(unit.commenced for unit in downloaded):
        cause = (
            f"gives no dates, so every unit counts as from before {rule.later_units_from}; "
            "add the EPA's facility download"
        )
        if rule.speaks_of_coal:
            cause += ", which also shows the units whose second fuel is coal"
        if rule.speaks_of_coal or rule.later_units_from.year <= rule.last_year:
            yield Fault(cause, file=downloaded[0].rows[0].file)
    # With no baseline year at all, that one fault says more than a warning for each unit.
    usable = any(rule.first_year <= year <= rule.last_year for u in kept for year in u.annual)
    for unit in kept:
        if usable or is_later_unit(program, unit.commenced):
            yield from suspects(program, unit)
    for other, unit in lookalikes(kept):
        if other.files & unit.files:
            yield unit.rows[0].fault(
                columns.UNIT_ID,
                f"{unit.key} and unit {other.key.unit_id} count as two units, but no year has "
                "both; did a spreadsheet change one ID?",
            )
