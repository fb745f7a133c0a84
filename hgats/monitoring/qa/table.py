"""Tests from a spreadsheet, with a row for each injection or run."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from itertools import pairwise
from typing import Any, get_args

from pydantic import ValidationError

from hgats.errors import Fault, Findings, quoted
from hgats.monitoring.exact import rounded
from hgats.monitoring.files.days import ClockDay
from hgats.monitoring.qa import records
from hgats.monitoring.qa.records import AUDITS, SEVEN_DAYS, Injection, MonitorTest, Run
from hgats.monitoring.status import Parameter
from hgats.program.identifiers import MAX_FACILITY_ID, MAX_UNIT_ID_LENGTH
from hgats.program.validation import R, faults_of
from hgats.tabular.cells import Cell, Unreadable, plain
from hgats.tabular.columns import Column
from hgats.tabular.files import File
from hgats.tabular.kinds import Choice, Identifier, Number, Spelling, Text, Whole, YesOrNo
from hgats.tabular.reading import Row, read_table

_TIME = re.compile(
    r"(?:\S+[ T])?([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:\.[0-9]+)?)? ?(?:([AP])\.?M\.?)?"
)
_MOST_PLACES = 12


@dataclass(frozen=True)
class _TimeOfDay:
    def parse(self, cell: Cell, spelling: Spelling) -> time:
        if match := _TIME.fullmatch(plain(cell).upper()):
            hour, minute, second = (int(part or 0) for part in match.groups()[:3])
            if match[4]:
                hour = hour % 12 + 12 * (match[4] == "P") if 1 <= hour <= 12 else 24
            if hour < 24 and minute < 60 and second < 60:
                return time(hour, minute, second)
        raise Unreadable(f"{quoted(cell)} is not a time of day; write it as 00:00 to 23:59")


@dataclass(frozen=True)
class _Reading(Number):
    """A formula's result has more places than a record takes, or any monitor knows."""

    percent: bool = True
    """As O₂, CO₂ and moisture are."""

    def parse(self, cell: Cell, spelling: Spelling) -> Decimal:
        value = super().parse(cell, spelling)
        short = rounded(value, _MOST_PLACES)
        return value if short == value else short


def _one_of(words: Any) -> Choice[str]:
    return Choice({word: word for word in get_args(words)}, f"one of {', '.join(get_args(words))}")


def _optional(kinds: Mapping[str, Any]) -> tuple[Column[object], ...]:
    return tuple(Column(name, kind, required=False) for name, kind in kinds.items())


_FLAG = YesOrNo()
_DATE, _CLOCK = Column("date", ClockDay()), Column("time", _TimeOfDay())
_KIND = Column("kind", _one_of(records.Kind))
_NAME, _RANGE, _LEVEL = _optional(
    {"name": Text(60), "range": _one_of(records.Range), "level": _one_of(records.Level)}
)
_IDENTITY = (
    Column("facility_id", Whole(1, MAX_FACILITY_ID)),
    Column("location", Identifier(MAX_UNIT_ID_LENGTH)),
    Column("parameter", _one_of(Parameter)),
    *(_KIND, _NAME, _RANGE),
)
_OF_A_TEST = _optional(
    {
        **dict.fromkeys(("span", "stack_area_ft2"), _Reading()),
        **dict.fromkeys(("differential_pressure", "default_bias_factor", "nox_diluent"), _FLAG),
        **dict.fromkeys(("normal_load", "second_load"), _one_of(records.Load)),
        "second_load_normal": _FLAG,
        "reference_method": _one_of(records.ReferenceMethod),
        "wet": _one_of(records.Side),
    }
)
_OF_A_ROW = (
    Column("reference", _Reading()),
    _LEVEL,
    *_optional(
        {
            "response": _Reading(least=None),
            "gas": _one_of(records.Gas),
            **dict.fromkeys(("minutes", "monitor", "reference_b", "monitor_b"), _Reading()),
            **dict.fromkeys(("used", "valid"), _FLAG),
            "moisture_pct": _Reading(),
            "load": _one_of(records.Load),
        }
    ),
)
COLUMNS = (*_IDENTITY, _DATE, _CLOCK, *_OF_A_TEST, *_OF_A_ROW)
_ONCE_AT_A_LEVEL = ("daily_calibration", "weekly_integrity", "cycle_time")
_DAYS_BETWEEN_TESTS = 30
"""The least that appendix B §2.2.1 asks of linearity checks. Rows so far apart are suspect."""
_ALONE = (
    "is the only row of its test; give a test's rows the same date and time, or the same name "
    "in a column called name"
)
_UNNAMED = "a test of seven days needs a name, the same in all its rows, in a column called name"
_OWN_NAME = "give each test a name of its own"


def read_test_table(file: File, findings: Findings) -> list[tuple[Fault, MonitorTest]]:
    """Each test, with its first row's place. Rows of a test share a name, or else a time."""
    rows = read_table(file, COLUMNS, findings)
    findings.raise_faults()
    if not rows:
        raise file.refusal("has no tests")
    groups: defaultdict[object, list[Row]] = defaultdict(list)
    for row in rows:
        groups[*map(row.get, _IDENTITY), row.get(_NAME) or _moment(row)].append(row)
    tests = ((group[0].fault(None, ""), _test(group, findings)) for group in groups.values())
    return [(place, test) for place, test in tests if test]


def _moment(row: Row) -> datetime:
    return datetime.combine(row[_DATE], row[_CLOCK])


def _given(row: Row, columns: tuple[Column[object], ...]) -> dict[str, object]:
    return {column.name: row[column] for column in columns if column in row.values}


def _test(rows: list[Row], findings: Findings) -> MonitorTest | None:
    first, faults = rows[0], len(findings.faults)
    rows = sorted(rows, key=_moment)
    _check_grouping(rows, findings)
    fields = _given(first, _IDENTITY) | {"completed": _moment(rows[-1])}
    audit, parts = first[_KIND] in AUDITS, []
    for row in rows:
        for name, value in _given(row, _OF_A_TEST).items():
            if fields.setdefault(name, value) != value:
                cause = f"differs from {fields[name]} in another row of the same test"
                findings.refuse(Fault(cause, row.line, name, row.file))
        cells = _given(row, _OF_A_ROW) | ({} if audit else {"at": _moment(row)})
        parts.append(_record(Run if audit else Injection, cells, row, findings))
    if len(findings.faults) > faults:
        return None
    return _record(
        MonitorTest, fields | {"runs" if audit else "injections": parts}, first, findings
    )


def _check_grouping(rows: list[Row], findings: Findings) -> None:
    """Rows that are wrongly joined or parted would hide a failure, or cost a good test's hours."""
    first, kind = rows[0], rows[0][_KIND]
    if not first.get(_NAME) and kind in SEVEN_DAYS:
        findings.refuse(first.fault(None, _UNNAMED))
    elif not first.get(_NAME) and len(rows) == 1 and kind != "weekly_integrity":
        findings.refuse(first.fault(None, _ALONE))
    alike: dict[object, Row] = {}
    levels: dict[object, Row] = {}
    for row in rows if kind in (*_ONCE_AT_A_LEVEL, *SEVEN_DAYS) else ():
        twin = alike.setdefault((_moment(row), *_given(row, _OF_A_ROW).items()), row)
        earlier = levels.setdefault(row.get(_LEVEL), row)
        if twin is not row:
            findings.refuse(row.fault(None, f"repeats line {twin.line}"))
        elif kind in _ONCE_AT_A_LEVEL and _moment(earlier) != _moment(row):
            cause = f"has the name and the level of line {earlier.line}; {_OWN_NAME}"
            findings.refuse(row.fault(None, cause))
    for before, row in pairwise(rows):
        if (days := (_moment(row) - _moment(before)).days) >= _DAYS_BETWEEN_TESTS:
            cause = f"is taken as one test with line {before.line}, {days:,} days before"
            findings.warn(row.fault(None, f"{cause}; if it is not, {_OWN_NAME}"))


def _record(kind: type[R], fields: dict[str, object], row: Row, findings: Findings) -> R | None:
    stray = [name for name in fields if name not in kind.model_fields]
    for name in stray:
        findings.refuse(Fault(f"must be empty for {row[_KIND]}", row.line, name, row.file))
    try:
        return kind.model_validate({name: fields[name] for name in fields if name not in stray})
    except ValidationError as error:
        findings.refuse(*faults_of(error, line=row.line, file=row.file))
        return None
