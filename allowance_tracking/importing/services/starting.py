"""Starting the programs that the files are of."""

from datetime import datetime, timedelta

from accounts.rights import Actor
from allowance_tracking.first_year import is_assumed
from allowance_tracking.importing.downloads.rows import Downloads
from allowance_tracking.importing.report import Choices, Report, RowsRefused
from allowance_tracking.program_changes import add_program, is_unused
from compliance.queries.readiness import next_year_to_close
from hgats.errors import BadInput
from hgats.program.calendar import last_period_past_deadline, transfer_deadline
from hgats.program.files import parse_program, read_program_text, shipped
from hgats.program.parameters import Program
from hgats.registry import state


def known_codes() -> list[str]:
    return list(dict.fromkeys([*(each.code for each in state.programs()), *shipped()]))


def start_programs(
    *, actor: Actor, found: Downloads, choices: Choices, report: Report, now: datetime
) -> None:
    """In an empty registry, the first of them takes the place of the one that it was made with."""
    running = {each.code: each for each in state.programs()}
    texts = {code: state.program_text(each) for code, each in running.items()}
    unused = {code for code, each in running.items() if is_unused(each)}
    is_empty = len(running) == 1 and bool(unused)
    codes = found.programs or _of_units(found, choices, is_empty=is_empty)
    texts |= {code: read_program_text(shipped()[code]) for code in codes if code not in texts}
    _check_years(found, {code: parse_program(texts[code]) for code in codes})
    for place, code in enumerate(codes):
        as_first = is_empty and place == 0
        old = running.get(code) if place == 0 or not is_empty else None
        year = found.year_of(code) or choices.from_year
        if old:
            can_move = code in unused and (is_empty or not old.is_first)
            is_stated = bool(old.from_year) and not is_assumed(old)
            is_settled = year == old.first_control_period if year else is_stated
            if is_settled or not can_move:
                continue
        if not (year or found.programs):
            year = max(parse_program(texts[code]).phases[0], *(each.year for each in found.units))
        if not year:
            year = _first_open_year(parse_program(texts[code]), now)
            report.notes.append(
                f"The files give {code} no control period. It starts with {year}, the first whose "
                "transfer deadline is still to come. State another if that is not the one whose "
                "deductions are next (--from-year)."
            )
        add_program(actor=actor, text=texts[code], from_year=year, as_first=as_first, now=now)
        dropped = running.keys() - {*codes} if as_first else ()
        instead = "".join(f", in place of {each}, which is unused" for each in dropped)
        report.done.append(f"{code}: runs from {year}{instead}.")
    firsts = {code: state.program_named(code).first_control_period for code in codes}
    if choices.from_year and choices.from_year not in firsts.values():
        settled = "".join(f" That of {code} is {year}." for code, year in firsts.items())
        raise BadInput(f"These files start no program with {choices.from_year}.{settled}")


def in_time(program: Program, year: int | None, now: datetime) -> datetime | None:
    """The last second that counts for the year, or the next to be closed. None if now does."""
    deadline = transfer_deadline(program, year or next_year_to_close(program))
    return deadline - timedelta(seconds=1) if deadline <= now else None


def _of_units(found: Downloads, choices: Choices, *, is_empty: bool) -> list[str]:
    """A facility download names every program of a unit, so it adds none to a registry in use."""
    if choices.program:
        return [choices.program]
    rows = sorted(found.units, key=lambda each: each.place.line) if is_empty else []
    known = known_codes()
    return list(dict.fromkeys(code for each in rows for code in each.programs if code in known))


def _check_years(found: Downloads, programs: dict[str, Program]) -> None:
    if faults := [
        row.place.fault(f"{row.program} begins in {first}, so it has no results for {row.year}")
        for row in found.results
        if row.year < (first := programs[row.program].phases[0])
    ]:
        raise RowsRefused(faults)


def _first_open_year(program: Program, now: datetime) -> int:
    """An earlier one would hold every transfer, and deduct again what was deducted elsewhere."""
    past = last_period_past_deadline(program, now)
    return past + 1 if past else program.first_control_period
