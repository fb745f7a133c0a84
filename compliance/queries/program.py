"""How other parameters would contradict what this app has recorded."""

from collections.abc import Iterator
from itertools import product

from accounts.queries.participation import sources_in
from compliance.models import Identification, ImportedTotal, MonitorDates, Report
from hgats.ledger.models import ControlPeriod
from hgats.program.calendar import transfer_deadline
from hgats.program.parameters import Program


def objections(*, old: Program, new: Program) -> Iterator[str]:
    if old.monitoring != new.monitoring and MonitorDates.objects.of(old).exists():
        yield "monitoring: units' monitor dates have been stated under it"
    requests = Identification.objects.of(old).values_list("control_period", "received_at")
    if any(received >= transfer_deadline(new, year) for year, received in requests):
        yield "transfers.deadline: serials have been identified after the new one"
    if years := list(ControlPeriod.objects.of(old).values_list("year", flat=True)):
        before, after = _deciding(old, years), _deciding(new, years)
        for name in before:
            if before[name] != after[name]:
                yield f"{name} has decided a year's deductions"
    yield from _states_moved(old, new, years)


def _states_moved(old: Program, new: Program, years_run: list[int]) -> Iterator[str]:
    states = sources_in(old).values_list("state", flat=True).distinct()
    decided = {
        *product(states, years_run),
        *Report.objects.of(old).values_list("unit__source__state", "year").distinct(),
        *ImportedTotal.objects.of(old).values_list("source__state", "year").distinct(),
    }
    for state, year in sorted(decided):
        if old.is_outside(state, year) != new.is_outside(state, year):
            yield f"budgets.{state}: it has decided whether the State is in the program in {year}"


def _deciding(program: Program, years: list[int]) -> dict[str, object]:
    return {
        "phases: the first control period": program.first_control_period,
        **{f"deductions.{name}: it": value for name, value in program.deductions},
        "time_zone: it": program.time_zone,
        "transfers.deadline: it": [program.transfers.deadline_for(year) for year in years],
        "monitoring: it": program.monitoring,
    }
