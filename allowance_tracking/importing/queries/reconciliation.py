"""The files' figures beside the registry's."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from allowance_tracking.importing.downloads.rows import Holding, Result
from allowance_tracking.importing.queries.openings import Openings
from allowance_tracking.importing.report import (
    AGREES,
    DIFFERS,
    LEFT_OUT,
    MOVED,
    NUMBERED,
    REAL,
    Line,
    Report,
)
from compliance.queries.balances import carried_over, held_for
from compliance.queries.deductions import final_outcomes
from compliance.queries.emissions import current_imports
from hgats.errors import Fault
from hgats.ledger.queries import held_blocks, last_closed_year, merged
from hgats.program.parameters import Program
from hgats.program.serials import count, shared
from hgats.wording import counted, listed

FIGURES = ("held", "emitted", "deducted", "excess", "carried_over")


def reconcile(
    program: Program,
    results: Sequence[Result],
    holdings: Sequence[Holding],
    openings: Openings,
    report: Report,
) -> None:
    """A line for each account. One that has no results is set against its serials."""
    lines = {line.account: line for line in _of_holdings(program, holdings)}
    for row, line in _of_results(program, results):
        lines[line.account] = line
        if differing := _differing(line):
            lines[line.account] = line._replace(result=DIFFERS)
            cause = f"{program.code} {line.account} {line.name}: {listed(differing)}"
            report.differences.append(row.place.fault(cause))
    for number, line in sorted(lines.items()):
        loaded = count(openings.serials.get(number, ()))
        serials = (NUMBERED if openings.is_numbered else REAL) if loaded else ""
        report.lines.append(line._replace(loaded=loaded, serials=serials))


def name_left_out(left_out: Mapping[Result | Holding, str], report: Report) -> None:
    lines: dict[tuple[str, str], Line] = {}
    for row, why in left_out.items():
        key = row.program, row.holder.number
        if isinstance(row, Result):
            quantity, line = row.held or 0, _stated(row)._replace(result=LEFT_OUT)
        else:
            quantity = row.serials.quantity
            line = lines.get(key) or Line(*key, row.holder.name, None, LEFT_OUT)
            if line.control_period is None:
                line = line._replace(stated_held=(line.stated_held or 0) + quantity)
        lines[key] = line
        what = counted(quantity, f"{row.program} allowance")
        cause = f"{row.holder.number} is left out, with {what}: {why}"
        report.differences.append(row.place.fault(cause))
    report.lines += lines.values()


def obstacles_to_closing(
    program: Program, results: Sequence[Result], holdings: Sequence[Holding]
) -> Iterator[Fault]:
    """A run can't be undone, so it is not made on serials that are plainly not the deadline's."""
    year = results[0].year
    held = held_for(program, year)
    stated = [row for row in results if row.held is not None]
    differing = [row for row in stated if row.held != held[row.holder.number]]
    has_serials = {row.holder.number for row in holdings} | held.keys()
    if differing and all(
        held[row.holder.number] == max(0, (row.held or 0) - row.emitted) for row in stated
    ):
        yield Fault(
            f"The {program.code} holdings are what was left after the deductions for {year}, so "
            f"closing would deduct twice. Import them alone, with {year + 1} as the first "
            "control period."
        )
    elif absent := [r for r in differing if r.emitted and r.holder.number not in has_serials]:
        for row in absent:
            what = counted(row.held or 0, f"{program.code} allowance")
            yield row.place.fault(f"{row.holder.number} held {what}, but the holdings have none")
        yield Fault(
            f"The {program.code} holdings lack {counted(len(absent), 'account')}, which closing "
            f"{year} would penalize. They are a part of the program, or of another day than the "
            "transfer deadline. Import either kind of file alone, or both without closing."
        )


def _stated(row: Result) -> Line:
    return Line(
        *(row.program, row.holder.number, row.holder.name, row.year, AGREES),
        stated_held=row.held,
        stated_emitted=row.emitted,
        stated_deducted=row.deducted,
        stated_excess=row.excess,
        stated_carried_over=row.carried_over,
    )


def _of_results(program: Program, results: Sequence[Result]) -> Iterator[tuple[Result, Line]]:
    if not results:
        return
    year = results[0].year
    held, is_closed = held_for(program, year), year <= (last_closed_year(program) or 0)
    totals = current_imports(program).filter(year=year).values_list("source__account", "quantity")
    emitted = Counter(dict(totals))
    final = final_outcomes(program).filter(control_period=year)
    rows = final.values_list("account", "emissions", "deducted", "excess")
    outcomes = {number: figures for number, *figures in rows}
    for row in results:
        number = row.holder.number
        line = _stated(row)._replace(held=held[number], emitted=emitted[number])
        if is_closed:
            emissions, deducted, excess = outcomes.get(number, (0, 0, 0))
            left = carried_over(held=held[number], deducted=deducted or 0)
            line = line._replace(
                emitted=emissions, deducted=deducted, excess=excess, carried_over=left
            )
        yield row, line


def _of_holdings(program: Program, holdings: Sequence[Holding]) -> Iterator[Line]:
    stated, held = defaultdict(list), defaultdict(list)
    for row in holdings:
        stated[row.holder.number].append(row)
    for (number,), serials in merged(held_blocks(program), "account") if holdings else ():
        held[number].append(serials)
    for number, rows in stated.items():
        own = [row.serials for row in rows]
        all_of_them, here = count(own), count(shared(own, held[number]))
        result = AGREES if here == all_of_them else MOVED
        yield Line(program.code, number, rows[0].holder.name, None, result, all_of_them, here)


def _differing(line: Line) -> list[str]:
    pairs = {name: (getattr(line, f"stated_{name}"), getattr(line, name)) for name in FIGURES}
    return [
        f"{name.replace('_', ' ')} is {ours:,} here ({stated:,} in the file)"
        for name, (stated, ours) in pairs.items()
        if None not in (stated, ours) and stated != ours
    ]
