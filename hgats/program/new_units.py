"""The new unit set-aside that goes by emissions (§97.812(a)), with its working."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.program.proration import Proration, meet_claims, share_out
from hgats.program.steps import Step


@dataclass(frozen=True, slots=True)
class NewUnit:
    """Emissions are whole tons, of the control period and of the one before it.

    A date that is not known is not held against it.
    """

    unit: UnitKey
    emitted: int
    emitted_before: int = 0
    commenced: date | None = None
    """Commercial operation."""
    monitor_deadline: date | None = None
    """By default, the one that follows from `commenced`."""


@dataclass(frozen=True)
class NewUnitSetAside:
    """`second` is empty for a control period that has one round."""

    program: Program
    state: str
    year: int
    size: int
    units: Mapping[UnitKey, NewUnit]
    excluded: Mapping[UnitKey, str]
    """Why each of these has no claim."""
    first: Proration[UnitKey]
    second: Proration[UnitKey]
    returned: Proration[UnitKey]

    def granted(self, unit: UnitKey) -> int:
        return self.first.of(unit) + self.second.of(unit)

    @property
    def allowances(self) -> dict[UnitKey, int]:
        """Grants and returns, for the units that get any."""
        units = sorted({*self.units, *self.returned.allowances})
        return {u: n for u in units if (n := self.granted(u) + self.returned.of(u))}


def has_two_rounds(program: Program, year: int) -> bool:
    return year < program.new_units.one_round_from


def allocate_new_units(
    program: Program,
    state: str,
    year: int,
    main: Mapping[UnitKey, int],
    units: Iterable[NewUnit],
    *,
    names: Mapping[int, str] | None = None,
    size: int | None = None,
) -> NewUnitSetAside:
    """Meet the new units' emissions, and return the rest in proportion to `main`.

    `size` is for a set-aside that idle units have added to, or a State's own. Either way, it is
    no more than `main` leaves of the budget. The facilities' `names` break ties.
    """

    def order(unit: UnitKey) -> tuple[str, int, str]:
        numerical = re.sub("[0-9]+", lambda digits: digits[0].zfill(32), unit.unit_id)
        return (names or {}).get(unit.facility_id, "").casefold(), unit.facility_id, numerical

    room = max(0, program.budget(state, year) - sum(main.values()))
    size = min(program.set_aside(state, year) if size is None else size, room)
    listed = sorted(units, key=lambda new: order(new.unit))
    by_key = {new.unit: new for new in listed}
    if len(by_key) < len(listed):
        raise ValueError("a unit is given twice")
    excluded = {n.unit: why for n in listed if (why := _exclusion(program, year, n, main))}
    claimants = [new for new in listed if new.unit not in excluded]
    late: dict[UnitKey, int] = {}
    if has_two_rounds(program, year):
        # What Indian country leaves arrives only after the first round (§97.812(b)(10)).
        early = max(0, size - program.indian_country_set_aside(state, year))
        first = meet_claims(early, {n.unit: n.emitted_before for n in claimants if _ran(n, year)})
        recent = (new for new in claimants if _is_recent(program, year, new))
        late = {new.unit: new.emitted - first.of(new.unit) for new in recent}
    else:
        first = meet_claims(size, {new.unit: new.emitted for new in claimants})
    second = meet_claims(size - first.total, late)
    existing = {unit: main[unit] for unit in sorted(main, key=order)}
    returned = share_out(second.left, existing, program.main_pool(state, year))
    return NewUnitSetAside(program, state, year, size, by_key, excluded, first, second, returned)


def _exclusion(program: Program, year: int, new: NewUnit, main: Mapping[UnitKey, int]) -> str:
    if new.unit in main:  # Even with none (§97.802, "allocate").
        return "The unit is listed among the existing units"
    deadline = new.monitor_deadline
    if new.commenced and not deadline:
        deadline = new.commenced + timedelta(program.monitoring.calendar_days)
    if deadline and deadline > program.last_day(year):
        return f"The deadline for the unit's monitors, {deadline}, is after the control period"
    return ""


def _ran(new: NewUnit, year: int) -> bool:
    """Before that control period (§97.812(a)(3)(ii)(A))."""
    return new.commenced is None or new.commenced.year < year


def _is_recent(program: Program, year: int, new: NewUnit) -> bool:
    """§97.812(a)(9)(i)."""
    last = program.new_units.commenced_by.of(year)
    return new.commenced is None or date(year - 1, 1, 1) <= new.commenced <= last


def pool_steps(result: NewUnitSetAside) -> list[Step]:
    """What is the same for all of a State's units."""
    program, state, year = result.program, result.state, result.year
    text = f"The set-aside of {program.budgets[state].name} for {year} is {result.size:,}."
    if result.size and (indian := program.indian_country_set_aside(state, year)):
        text += f" That includes the {indian:,} for Indian country, which are taken to be unused."
    granted = result.first.total + result.second.total
    text += f" New units get {granted:,}, and {result.returned.total:,} go back to existing units."
    if result.returned.left:
        text += f" The other {result.returned.left:,} have no existing unit to go to."
    return [Step("Set-aside", text, program.cite("set_aside_size"))]


def unit_steps(result: NewUnitSetAside, unit: UnitKey) -> list[Step]:
    """The unit's claims and grants, or its part of the return; none if it has neither."""
    cite, steps = result.program.cite, []
    if unit in result.excluded:
        text = f"{result.excluded[unit]}, so it has no claim."
        steps.append(Step("No claim", text, cite("set_aside_units")))
    elif unit in result.units:
        steps += _claim_steps(result, result.units[unit])
    if result.returned.pool and unit in result.returned.claims:
        text = (
            f"The set-aside has {result.returned.pool:,} left, which go back to existing units "
            f"by their part of the main pool: {result.returned.share_text(unit)}"
        )
        steps.append(Step("Return", text, cite("set_aside_returned")))
    return steps


def _claim_steps(result: NewUnitSetAside, new: NewUnit) -> list[Step]:
    program, year, unit = result.program, result.year, new.unit
    two_rounds = has_two_rounds(program, year)
    emitted, basis = (new.emitted_before, year - 1) if two_rounds else (new.emitted, year)
    text = f"The unit claims what it emitted in the control period of {basis}: {emitted:,}."
    if two_rounds and not _ran(new, year):
        text = f"The unit commenced on {new.commenced}, so it has no claim in the first round."
    steps = [Step("Claim", text, program.cite("set_aside_claims"))]
    if unit in result.first.claims:
        name = "set_aside_prorated" if result.first.divisor else "set_aside_in_full"
        steps.append(Step("Grant", result.first.claim_text(unit), program.cite(name)))
    if unit in result.second.claims:
        text = (
            f"It emitted {new.emitted:,} in {year}, which is {result.second.claims[unit]:,} more "
            f"than the first round gave it. {result.second.claim_text(unit)}"
        )
        steps.append(Step("Second round", text, program.cite("set_aside_second_round")))
    return steps
