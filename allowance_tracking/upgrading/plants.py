"""What the acts state of accounts, units, and their emissions."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db.models import F

from accounts.models import Account, Participation, Retirement, Source, Unit
from allowance_tracking.certification.models import PlanRevision, ResultsFile
from allowance_tracking.upgrading.comparing import Comparison, acts, days, unit_of
from compliance.models import Identification, MonitorDates, Report
from hgats.ledger.models import ControlPeriod
from hgats.program.serials import parse_range

_UNIT = ["unit__source", "unit__identifier"]
_BEGINNINGS = ("commenced_operation", "commenced_commercial_operation")


def comparisons() -> Iterator[Comparison]:
    yield from _accounts()
    yield from _units()
    yield from _reports()
    dates = ["commenced", "last_operating_day", "provisionally_certified_on"]
    yield Comparison(
        MonitorDates.all_programs.all(),
        [*_UNIT, *dates],
        ((*unit_of(each), *days(each.details, *dates)) for each in acts("state_monitor_dates")),
    )
    yield Comparison(
        Identification.all_programs.all(),
        ["account", "control_period", "serials", "received_at"],
        (
            (
                e.account_id,
                e.details["control_period"],
                [*map(parse_range, e.details["serials"])],
                e.at,
            )
            for e in acts("identify_serials")
        ),
    )
    years = {
        entry.details["control_period"]: entry.at if entry.kind == "run_deductions" else None
        for entry in acts("start_deductions", "run_deductions")
    }
    yield Comparison(ControlPeriod.all_programs.all(), ["year", "completed_at"], years.items())
    for files in (PlanRevision.objects, ResultsFile.objects):
        unsigned = files.exclude(submission=None).exclude(submission__content__contains=F("hash"))
        yield Comparison(unsigned, ["hash"], [])


def _accounts() -> Iterator[Comparison]:
    closed = {entry.account_id: entry.at for entry in acts("close_general_account")}
    names, sources = {}, {}
    for entry in acts("certify_source", "open_general_account", "change_general_account"):
        names[entry.account_id] = entry.details["name"]
        if entry.kind == "certify_source":
            sources[entry.account_id] = entry.details["facility_id"], entry.details["state"]
    yield Comparison(
        Account.objects.all(),
        ["number", "name", "kind", "closed_at"],
        (
            (number, name, "compliance" if number in sources else "general", closed.get(number))
            for number, name in names.items()
        ),
    )
    yield Comparison(
        Source.objects.all(),
        ["account", "facility_id", "state"],
        ((number, *source) for number, source in sources.items()),
    )


def _units() -> Iterator[Comparison]:
    units: dict[tuple[int, str], dict[str, Any]] = defaultdict(dict)
    for entry in acts("certify_source", "determine_applicability"):
        for said in entry.details.get("units", [entry.details]):
            units[entry.details["facility_id"], said["unit_id"]] |= said
    yield Comparison(
        Unit.objects.all(),
        ["source", "identifier", "is_budget_unit", *_BEGINNINGS],
        ((*key, s.get("is_budget_unit", True), *days(s, *_BEGINNINGS)) for key, s in units.items()),
    )
    yield Comparison(
        Participation.all_programs.all(),
        [*_UNIT, "first_day", "last_day"],
        ((*key, None, None) for key in units),
    )
    retirements: dict[tuple[int, str], list[list[Any]]] = defaultdict(list)
    for entry in acts("retire_unit", "void_retirement", "end_exemption"):
        own = retirements[unit_of(entry)]
        if entry.kind == "retire_unit":
            own.append([*unit_of(entry), *days(entry.details, "retired_on"), None, None])
        elif entry.kind == "void_retirement":
            own.pop()
        else:
            lost_on, resumed_on = days(entry.details, "lost_on", "resumed_on")
            own[-1][3:] = min(filter(None, [lost_on, resumed_on, own[-1][3]])), resumed_on
    yield Comparison(
        Retirement.objects.all(),
        [*_UNIT, "retired_on", "exemption_lost_on", "resumed_on"],
        (each for own in retirements.values() for each in own),
    )


def _reports() -> Iterator[Comparison]:
    amounts = ["ounces", "ounces_before", "heat_input_mmbtu"]
    versions: list[list[Any]] = []
    in_force: dict[tuple[Any, ...], list[Any]] = {}
    for entry in acts("report_emissions", "determine_emissions", "uphold_report", "disown_report"):
        said = entry.details
        slot = (*unit_of(entry), said["year"], said["quarter"])
        earlier = in_force.pop(slot, None)
        earlier_basis = earlier[-2] if earlier else Report.Basis.DETERMINED
        basis = {"report_emissions": "reported", "uphold_report": "upheld"}.get(entry.kind)
        basis = basis or ("determined" if earlier_basis == "determined" else "audited")
        stated = [Decimal(said[name]) if name in said else None for name in amounts]
        version = [*slot, *stated, entry.submission_id, entry.at, basis, None]
        if earlier and (earlier_basis, basis) == ("audited", "reported"):
            in_force[slot], version[-1] = earlier, entry.at
        elif earlier:
            earlier[-1] = entry.at
        if entry.kind != "disown_report":
            versions.append(version)
            in_force.setdefault(slot, version)
    figures = ["quantity", "quantity_before", "heat_input_mmbtu"]
    columns = [*_UNIT, "year", "quarter", *figures, "submission", "received_at"]
    yield Comparison(Report.all_programs.all(), [*columns, "basis", "replaced_at"], versions)
