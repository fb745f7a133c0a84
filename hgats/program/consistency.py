"""Where the tables of a program's file don't fit each other."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hgats.program.serials import LAST_NUMBER

if TYPE_CHECKING:
    from hgats.program.parameters import Program


def inconsistencies(program: "Program") -> Iterator[str]:
    """Take only the first: each check relies on those before it."""
    if list(program.phases) != sorted(set(program.phases)):
        yield "phases must be different years, in rising order"
    yield from _of_allocating(program)
    yield from _of_budgets(program)


def _of_allocating(program: "Program") -> Iterator[str]:
    rule, first = program.allocations, program.phases[0]
    is_stated = rule.set_aside == "none" or all(map(program.has_stated_set_aside, program.budgets))
    if not is_stated and not any(year <= first for year in rule.set_aside_percent):
        yield f"allocations.set_aside_percent has no share for {first}"
    if not program.baseline_rule and (rule.method == "formula" or rule.set_aside == "requests"):
        yield "baseline: is missing, but a formula or a set-aside on request needs it"
    if rule.set_aside == "requests" and not rule.requests_due:
        yield "allocations.requests_due: is missing, but a set-aside on request needs it"
    if rule.set_aside == "emissions" and not program.new_unit_rule:
        yield "new_units: is missing, but a set-aside by emissions needs it"
    if rule.initial_control_periods and not rule.initial_due:
        yield "allocations.initial_due: is missing, but initial_control_periods needs it"
    if program.table_rule and rule.method == "formula":
        yield "table: has no use beside a formula; set an inherited one to false"
    for unit in program.table_rule.units if program.table_rule else ():
        if unit.state not in program.budgets:
            yield f"table: lists a unit of {unit.state}, which has no budget"


def _of_budgets(program: "Program") -> Iterator[str]:
    for state, budget in program.budgets.items():
        for figures in (budget.tons, budget.set_aside, budget.indian_country, budget.variability):
            if figures is not None and len(figures) != len(program.phases):
                yield f"budgets.{state} needs one figure of tons for each phase"
            if any(tons * program.allowances_per_ton % 1 for tons in figures or ()):
                yield f"budgets.{state} is not a whole number of {program.units}"
    for year in program.phases:
        if sum(program.budget(state, year) for state in program.budgets) > LAST_NUMBER:
            yield f"the budgets of {year} pass {LAST_NUMBER:,} allowances"
        for state in program.budgets:
            if program.main_pool(state, year) < 0:
                yield f"budgets.{state} sets aside more than its tons in {year}"
