"""A workbook for a public notice: the allocations, and what is needed to check each by hand."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import compress
from operator import attrgetter

from hgats.program.allocation import Allocation
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.program.rounding import round_half_up
from hgats.program.working import formula_section, pool_steps, ruling_text, unit_steps
from hgats.tabular.workbooks import Sheet, xlsx_bytes
from hgats.wording import counted

_UNIT = ("Facility ID", "Facility name", "Unit ID")


def notice_workbook(allocation: Allocation, notes: Sequence[str] = ()) -> bytes:
    """`notes` go under the title: who proposes it, say, and where comments are sent."""
    sheets = [_allocations(allocation, notes), _baselines(allocation)]
    if allocation.set_aside and allocation.set_aside.reviews:
        sheets.append(_requests(allocation))
    columns = ("Facility ID", "Unit ID", "Step", "Working", "40 CFR")
    sheets.append(Sheet("Working", columns, _working(allocation), "How each number is reached"))
    return xlsx_bytes(sheets)


def finished_notice_workbook(
    program: Program,
    state: str,
    year: int,
    allowances: Mapping[UnitKey, int],
    facility_names: Mapping[int, str],
    notes: Sequence[str] = (),
    *,
    is_of_budget: bool = True,
) -> bytes:
    """The notice for allocations that come with no working, such as a State's own."""
    rows = [
        (unit.facility_id, facility_names.get(unit.facility_id), unit.unit_id, allowances[unit])
        for unit in sorted(allowances)
    ]
    total = sum(allowances.values())
    used = f"{total:,} of the budget of {program.budget(state, year):,} allowances are allocated."
    if not is_of_budget:
        used = f"{total:,} allowances are allocated, outside the budget."
    sheet = Sheet(
        "Allocations",
        (*_UNIT, "Allowances"),
        rows,
        _title(program, state, year),
        (*notes, f"{used} {_one_allowance(program)}"),
        total=("Total", None, None, total),
        amount_columns=["Allowances"],
    )
    return xlsx_bytes([sheet])


def _title(program: Program, state: str, year: int) -> str:
    return f"{program.budgets[state].name}: {program.pollutant} allowances for {year}"


def _one_allowance(program: Program) -> str:
    return f"One allowance authorizes one {program.unit} of {program.pollutant}."


def _reference(program: Program, name: str) -> str:
    section = formula_section(program, name)
    return section if section == program.rule else f"40 CFR {section}"


def _named(allocation: Allocation, unit: UnitKey) -> tuple[int, str | None, str]:
    return unit.facility_id, allocation.units[unit].facility_name or None, unit.unit_id


def _rounded(amount: Fraction | Decimal, places: int) -> Decimal:
    return Decimal(f"{round_half_up(Fraction(amount) * 10**places)}e-{places}")


def _allocations(allocation: Allocation, notes: Sequence[str]) -> Sheet:
    program = allocation.program
    parts = {"Set-aside": "set_aside", "Returned": "returned"} if allocation.set_aside else {}
    amounts = {"Main pool": "main", **parts, "Allowances": "allowances"}
    of = attrgetter(*amounts.values())
    rows = []
    for unit in allocation.units:
        baseline, share = allocation.baselines.get(unit), allocation.main.shares.get(unit)
        heat_input = _rounded(baseline.heat_input, 1) if baseline else None
        exact = _rounded(share.exact, 4) if share else None
        rows.append((*_named(allocation, unit), heat_input, exact, *of(allocation.of(unit))))
    sums = [sum(column) for column in zip(*map(of, allocation.rows()), strict=True)]
    method = (
        "Each unit's share of the main pool follows its baseline heat input. Shares are rounded "
        "down, and the largest remainders get the allowances left over."
    )
    if not allocation.set_aside and program.allocations.set_aside != "none":
        method += " This is the main pool alone: the set-aside is allocated separately."
    pools = " ".join(step.text for step in pool_steps(allocation))
    rule = f"{program.name}, {_reference(program, 'allocations')}. {_one_allowance(program)}"
    return Sheet(
        "Allocations",
        (*_UNIT, "Baseline (mmBtu)", "Share before rounding", *amounts),
        rows,
        _title(program, allocation.state, allocation.year),
        (*notes, rule, pools, method),
        total=("Total", None, None, _rounded(allocation.main.total_weight, 1), None, *sums),
        amount_columns=list(amounts),
    )


def _baselines(allocation: Allocation) -> Sheet:
    rule = allocation.program.baseline
    given = ("Heat input (mmBtu)", "Lignite (mmBtu)", "Subbituminous (mmBtu)")
    output = ("Gross output (MWh)", "Steam (mmBtu)")
    shown = (True, *[rule.speaks_of_coal] * 2, *[bool(rule.later_unit_years)] * 2)
    rows = []
    for unit, baseline in allocation.baselines.items():
        for year in baseline.years:
            used: list[Decimal | None] = [None] * 5
            if (data := year.data) and baseline.converted:
                used = [data.heat_input, None, None, data.gross_output_mwh, data.steam]
            elif data:
                used = [data.heat_input, data.lignite, data.subbituminous, None, None]
            result = (_rounded(year.amount, 1), "yes" if year.chosen else None)
            rows.append((*_named(allocation, unit), year.year, *compress(used, shown), *result))
    highest = counted(rule.highest_years, "highest year")
    reference = _reference(allocation.program, "baselines")
    return Sheet(
        "Baselines",
        (*_UNIT, "Year", *compress((*given, *output), shown), "Counts as (mmBtu)", "Chosen"),
        rows,
        "The data behind each baseline",
        [f"A baseline is the mean of the unit's {highest}, {reference}."],
    )


def _requests(allocation: Allocation) -> Sheet:
    assert allocation.set_aside
    rows = [
        (
            *_named(allocation, unit),
            *(review.request.requested, review.accepted, allocation.of(unit).set_aside),
            ruling_text(review, allocation.year),
        )
        for unit, review in allocation.set_aside.reviews.items()
    ]
    amounts = ("Requested", "Accepted", "Granted")
    title = f"Requests for the set-aside of {allocation.set_aside.size:,} allowances"
    return Sheet("Requests", (*_UNIT, *amounts, "Reason"), rows, title, amount_columns=amounts)


def _working(allocation: Allocation) -> Iterator[tuple[object, ...]]:
    for unit in allocation.units:
        for step in unit_steps(allocation, unit):
            yield (*unit, step.title, step.text, step.section)
            for year, working, amount, _ in step.rows:
                yield (*unit, year, f"{working} = {amount} mmBtu", step.section)
