"""Quarterly emissions files, as our own tables of readings and of fuel flows.

The readers of those tables then make every check, and `placing` gives their faults a JSON path.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from decimal import Decimal

from hgats.errors import BadInput, Fault, Findings
from hgats.monitoring.clock import FIRST_YEAR, LAST_YEAR, clock_hour
from hgats.monitoring.ecmps import emissions_codes as codes
from hgats.monitoring.ecmps.emissions_hour import HourReader, Row
from hgats.monitoring.ecmps.reading import Node, facility_of, is_json, location_of, read_ecmps
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan import Plan
from hgats.program.obligations import Period
from hgats.tabular.files import File, Limits
from hgats.tabular.writing import csv_lines

MAX_BYTES = 300_000_000
Stated = dict[LocationKey, dict[int, dict[str, Decimal]]]
"""The files' own figures, by clock hour and by the column of computed hours."""

_LIMITS = Limits(file_bytes=MAX_BYTES, rows=2_000_000)
_READ = (codes.HOURS, *codes.MONITOR_LISTS, *codes.DERIVED_LISTS, *codes.FLOW_LISTS)


def are_ecmps(files: Sequence[File]) -> bool:
    """Raises if only some are."""
    found = [file for file in files if is_json(file)]
    if 0 < len(found) < len(files):
        raise found[0].refusal("is JSON, and does not go together with a table of hours")
    return bool(found)


@dataclass
class Rows:
    name: str
    rows: list[Row] = field(default_factory=list)
    places: list[tuple[str, str]] = field(default_factory=list)
    """Each row's file and path."""

    def __bool__(self) -> bool:
        return bool(self.rows)

    def add(self, row: Row, node: Node) -> None:
        self.rows.append(row)
        self.places.append((node.file, node.path))

    def file(self) -> File:
        names = list(dict.fromkeys(name for row in self.rows for name in row))
        lines = csv_lines(names, ([row.get(name) for name in names] for row in self.rows))
        return File(self.name, "".join(lines).encode(), _LIMITS)

    @contextmanager
    def placing(self, findings: Findings) -> Iterator[None]:
        """Around whatever may find fault with a line of `file`."""
        try:
            yield
        except BadInput as error:
            raise BadInput(map(self._placed, error.faults)) from None
        findings.faults[:] = map(self._placed, findings.faults)
        findings.warnings[:] = map(self._placed, findings.warnings)

    def _placed(self, fault: Fault) -> Fault:
        if fault.file != self.name or not fault.line:
            return fault
        file, path = self.places[max(fault.line - 2, 0)]
        place = f"{path}, as {fault.column}" if fault.column else path
        return replace(fault, file=file, line=None, column=place)


class Quarterly:
    """Raises `BadInput` with every fault. What is passed over goes to `findings`."""

    def __init__(self, files: Sequence[File], plan: Plan, findings: Findings) -> None:
        name = files[0].name if len(files) == 1 else "the set of ECMPS files"
        self.readings, self.flows = Rows(name), Rows(name)
        self.periods: dict[str, Period] = {}
        """By the file's name."""
        self.stated: Stated = {}
        self._plan, self._metering = plan, {at.key: at for at in plan.metered}
        self._fed = {key for at in plan.metered for key in at.served}
        self._seen: dict[tuple[LocationKey, int], str] = {}
        self._located: set[LocationKey] = set()
        for file in files:
            self._read(file, findings)
        findings.raise_faults()
        if not any("fuel" in row for row in self.flows.rows):
            self.flows = Rows(name)

    def require(self, keys: Iterable[LocationKey]) -> None:
        """ECMPS has a file even for an idle quarter, so a location with none was left out."""
        if absent := sorted(set(keys) - self._located):
            remedy = "give the files of all the plan's locations together"
            name = self.readings.name
            raise BadInput(Fault(f"has nothing of {key}; {remedy}", file=name) for key in absent)

    def _read(self, file: File, findings: Findings) -> None:
        if len(file.content) > MAX_BYTES:
            raise replace(file, saved=b"", limits=_LIMITS).too_large()
        root = read_ecmps(file, "emissions")
        facility_id, hours = facility_of(root), root.children(codes.HOURS)
        period = Period(root.whole("year", FIRST_YEAR, LAST_YEAR), root.whole("quarter", 1, 4))
        self.periods[file.name] = period
        passed, remarks = Counter(_passed_over(root)), Counter[str]()
        causes: set[str] = set()
        for node in hours:
            try:
                passed.update(_passed_over(node))
                self._add(reader := HourReader(node), location_of(facility_id, node), period)
                passed.update(reader.passed_over)
                remarks.update(reader.remarks)
            except BadInput as error:
                # What is wrong with one hour is mostly wrong with thousands.
                findings.refuse(*(each for each in error.faults if each.cause not in causes))
                causes |= {each.cause for each in error.faults}
        idle = {location_of(facility_id, each): each for each in _totals_of_no_time(root)}
        if not (hours or idle):
            raise root.refusal("has no hours", codes.HOURS)
        for key in sorted(idle.keys() - self._located):
            self._located.add(key)
            if self._plan.knows(key):
                first: Row = {"date": period.first_day, "hour": 0, "operating_time": 0}
                self.readings.add(key._asdict() | first, idle[key])
        if passed:
            named = "; ".join(f"{what} ({count:,})" for what, count in passed.most_common(30))
            findings.warn(Fault(f"passed over: {named}", file=file.name))
        for remark, count in remarks.items():
            findings.warn(Fault(f"{remark} ({count:,})", file=file.name))

    def _add(self, reader: HourReader, key: LocationKey, period: Period) -> None:
        node = reader.node
        day, hour, time = node.day("date"), node.whole("hour", 0, 23), node.number("operatingTime")
        if not period.first_day <= day <= period.last_day:
            raise node.refusal(f"is not in {period}, which the file says it is of", "date")
        clock = clock_hour(day, hour)
        if first := self._seen.get((key, clock)):
            raise node.refusal(f"repeats an hour that {first} has for {key}")
        self._seen[key, clock] = node.file
        self._located.add(key)
        lead: Row = {**key._asdict(), "date": day, "hour": hour, "operating_time": time}
        lead |= reader.load()
        is_metered = key in self._metering or key in self._fed
        readings = reader.readings(self._plan.locations.get(key)) if time else {}
        if self._plan.knows(key) or not is_metered:
            self.readings.add(lead | readings, node)
        if time:
            flows = list(reader.flows(self._metering.get(key)))
            for flow in flows or [{"fuel_flow": None}] * is_metered:
                self.flows.add(lead | flow, node)
            reader.state_derived()
            self.stated.setdefault(key, {})[clock] = reader.stated


def _totals_of_no_time(root: Node) -> Iterator[Node]:
    """A quarter in which a location never operated needs no hours."""
    for each in root.children("summaryValueData"):
        is_time = each.code_or_none("parameterCode") in ("OPTIME", "OPHOURS")
        if is_time and each.number_or_none("currentReportingPeriodTotal") == 0:
            yield each


def _passed_over(node: Node) -> dict[str, int]:
    """Raises for a section that might hold readings, for all we know."""
    found = {}
    for name, count in node.sections().items():
        if name.lower() in map(str.lower, codes.PASSED_OVER):
            found[name] = count
        elif name.lower() not in map(str.lower, _READ):
            raise node.refusal("is a section that we don't know; take it out to go on", name)
    return found
