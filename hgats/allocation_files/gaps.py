"""What the files leave open. It is a fault only where it could change somebody's share."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from hgats.allocation_files import columns, epa
from hgats.allocation_files.columns import place_of
from hgats.allocation_files.unit_rows import UnitRows
from hgats.errors import Fault, quoted
from hgats.program.baselines import Unit, baseline_years, is_later_unit
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.wording import counted

GIVE_WHOLE_YEARS = "say so with --whole-years"

Units = Sequence[tuple[UnitRows, Unit]]


def gaps(
    program: Program, units: Units, year: int, *, covered: Collection[int], whole_years: bool
) -> Iterator[Fault]:
    """The files have the years `covered`. With `whole_years`, no year is taken for a part."""
    yield from _missing_outputs(program, units, year)
    counting = _years_that_count(program, units, year)
    whole = program.last_day(year).month - program.first_day(year).month + 1
    for rows, _ in units:
        years = sorted(counting[rows.key] & rows.annual.keys())
        if blank := [each for each in years if rows.lacks_heat_input(each)]:
            yield rows.annual[blank[0]].fault(
                columns.HEAT_INPUT,
                f"is empty, but {rows.key} ran in {', '.join(map(str, blank))}; "
                "give the value, or 0",
            )
        short = [each for each in years if rows.is_part_year(each, covered, whole)]
        if short and not whole_years:
            months = (counted(rows.annual[each][columns.MONTHS], "month") for each in short)
            parts = ", ".join(f"{each} ({n})" for each, n in zip(short, months, strict=True))
            yield rows.annual[short[0]].fault(
                columns.MONTHS,
                f"{rows.key} reported only part of {parts}; give each whole year's figures and "
                f"{whole} months, or, if it burned nothing in the other months, {GIVE_WHOLE_YEARS}",
            )


def no_baseline_year(program: Program, units: Units) -> Iterator[Fault]:
    rule = program.baseline
    older = [rows for rows, unit in units if not is_later_unit(program, unit.commenced_operation)]
    given = {year for rows in older for year in rows.annual}
    if not older or any(rule.first_year <= each <= rule.last_year for each in given):
        return
    has = f"it has only {', '.join(map(str, sorted(given)))}" if given else "it has none at all"
    yield Fault(
        f"has no baseline year: units from before {rule.later_units_from} need heat input "
        f"for {rule.first_year} to {rule.last_year}, and {has}; "
        "add the annual data of those years",
        file=older[0].rows[0].file,
    )


def lookalikes(units: Iterable[UnitRows]) -> Iterator[tuple[UnitRows, UnitRows]]:
    """Two IDs that differ only in zeros or case, and never share a year, may be one unit."""
    seen: dict[tuple[int, str], UnitRows] = {}
    for unit in units:
        other = seen.setdefault((unit.key.facility_id, unit.key.unit_id.lstrip("0").upper()), unit)
        if other is not unit and other.annual.keys().isdisjoint(unit.annual):
            yield other, unit


def two_spellings(
    program: Program, pair: tuple[UnitRows, UnitRows], year: int, allocated_to: Collection[UnitKey]
) -> Iterator[Fault]:
    """Lookalikes that no file has both of, if they would share in the pool as one or as two."""
    first, second = pair
    readings = [each for each in pair if each.key in allocated_to]
    joined = replace(
        first, annual=first.annual | second.annual, facility=first.facility + second.facility
    )
    if readings and not joined.lacks_the_fuel(program.baseline):
        readings.append(joined)
    if first.files.isdisjoint(second.files) and any(
        _may_share(program, each, year) for each in readings
    ):
        here, there = first.rows[0], second.rows[0]
        yield here.fault(
            columns.UNIT_ID,
            f"facility {first.key.facility_id} has unit {quoted(first.key.unit_id)} here, but "
            f"{quoted(second.key.unit_id)} on {place_of(there, here)}; spreadsheets drop leading "
            "zeros, so spell it alike in every file, or list both in one if they are two units",
        )


def _missing_outputs(program: Program, units: Units, year: int) -> Iterator[Fault]:
    for rows, unit in units:
        if not is_later_unit(program, unit.commenced_operation):
            continue
        years = baseline_years(program, unit, year) or ()
        used = [data for data in unit.years if data.year in years]
        steam_only = [
            data.year
            for data in used
            if data.lacks_output and epa.is_above_zero(rows.annual[data.year], epa.STEAM_LOAD)
        ]
        if steam_only:
            yield rows.annual[steam_only[0]].fault(
                None,
                f"{unit.key} reports steam, not megawatts, in {', '.join(map(str, steam_only))}, "
                "and its baseline is made from its output; if it cogenerates, add the columns "
                "cogeneration and steam_mmbtu, and if not, fill in its gross load in MWh",
            )
        for data in used:
            lacks = {columns.GROSS_OUTPUT: data.lacks_output, columns.STEAM: data.lacks_steam}
            for column, lacking in lacks.items():
                if lacking and data.year not in steam_only:
                    cause = f"is empty, but the baseline of {unit.key} is made from it"
                    yield rows.annual[data.year].fault(column, cause)


def _years_that_count(program: Program, units: Units, year: int) -> Mapping[UnitKey, set[int]]:
    """Those in which each unit's figures bear on how its State's main pool is shared."""
    counting: dict[UnitKey, set[int]] = defaultdict(set)
    takers: dict[str, list[tuple[UnitRows, Unit]]] = defaultdict(list)
    split: set[tuple[int, str | None, int]] = set()
    for rows, unit in units:
        if program.main_pool(unit.state, year) and _may_share(program, rows, year):
            takers[unit.state].append((rows, unit))
    for sharing in takers.values():
        for rows, unit in sharing:
            if len(sharing) == 1 and _has_heat_input(unit, baseline_years(program, unit, year)):
                continue  # It gets the whole pool, whatever its baseline is.
            years = baseline_years(program, _filled(rows), year) or ()
            counting[unit.key].update(years)
            if is_later_unit(program, unit.commenced_operation):
                shared = (data for data in unit.years if data.generator_id and data.year in years)
                split.update((unit.key.facility_id, d.generator_id, d.year) for d in shared)
    for _, unit in units:
        facility = unit.key.facility_id
        counting[unit.key].update(
            data.year for data in unit.years if (facility, data.generator_id, data.year) in split
        )
    return counting


def _may_share(program: Program, rows: UnitRows, year: int) -> bool:
    unit = _filled(rows)
    return _has_heat_input(unit, baseline_years(program, unit, year))


def _has_heat_input(unit: Unit, years: range | None) -> bool:
    return any(data.heat_input for data in unit.years if data.year in (years or ()))


def _filled(rows: UnitRows) -> Unit:
    """The unit, as if it had some heat input in every year in which it ran."""
    unit = rows.unit()
    years = (
        replace(data, heat_input=Decimal(1)) if rows.lacks_heat_input(data.year) else data
        for data in unit.years
    )
    return replace(unit, years=tuple(years))
