"""`hgats.allocate` and `hgats.emissions`: the two commands' tables as Polars frames."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from io import BytesIO
from itertools import chain
from numbers import Integral
from os import PathLike
from pathlib import Path

import polars as pl

from hgats.errors import BadInput, Fault, Findings, InputWarning, Refused, quoted
from hgats.library import allocating, emitting
from hgats.library.calls import Input, miscalled
from hgats.monitoring.files import results
from hgats.monitoring.files.large import HOURLY_LIMITS
from hgats.program.allocation import UnitAllocation
from hgats.program.files import load_program, program_file
from hgats.tabular.files import LIMITS, File, Limits

AnyPath = str | PathLike[str]
AnyTable = AnyPath | pl.DataFrame | pl.LazyFrame

_OPTION = re.compile(r"(?<![\w'-])--([a-z]+(?:-[a-z]+)*)")
_TEXT = re.compile(r"state|unit_id|location|parameter|(first|last)_hour|filled_with|figure")
_WHOLE = re.compile(r"facility_id|year|quarter|hour|(.*_)?hours|main|set_aside|returned|allowances")


def allocate(
    units: AnyTable | Sequence[AnyTable] = (),
    *,
    state: str | None = None,
    year: int,
    requests: AnyTable | None = None,
    coal_rank: str | Sequence[str] = (),
    whole_years: bool = False,
    program: AnyPath | None = None,
) -> pl.DataFrame:
    """A State's allocations by the program's formula or table, or with `state="all"` every State's.

    The arguments and the columns are those of `hgats allocate`. Raises `BadInput`, and warns with
    `InputWarning`.
    """
    with _told() as warn:
        if not isinstance(year, Integral):
            raise miscalled("year", f"{quoted(year)} is a {type(year).__name__}, not an integer")
        several = units if isinstance(units, list | tuple) else [units]
        call = allocating.Call(
            units=[_table("units", each) for each in several],
            state=None if state is None else str(state),
            year=int(year),
            requests=None if requests is None else _table("requests", requests),
            coal_rank=[coal_rank] if isinstance(coal_rank, str) else coal_rank or (),
            whole_years=whole_years,
        )
        rule = load_program(
            program_file() if program is None else _path("program", program, "a code or a path")
        )
        if rule.allocations.method == "formula":
            rows = [each.rows() for each in allocating.allocations_of(rule, call, warn)]
        else:
            rows = [each.rows() for each in allocating.tables_of(rule, call)]
        return _frame(UnitAllocation._fields, chain.from_iterable(rows))


def emissions(
    file: AnyTable | Sequence[AnyTable],
    *,
    plan: AnyPath | None = None,
    tests: AnyTable | None = None,
    traps: AnyTable | None = None,
    trap_log: AnyTable | None = None,
    units: bool = False,
    by: str | None = None,
    hourly: bool = False,
    outages: bool = False,
    differences: bool = False,
) -> pl.DataFrame:
    """Emissions from hourly readings by part 75, or the sums of an EPA download.

    The arguments and the columns are those of `hgats emissions`. Raises `BadInput`, and warns with
    `InputWarning`.
    """
    with _told() as warn:
        several = file if isinstance(file, list | tuple) else [file]
        call = emitting.Call(
            files=[_table("file", each, HOURLY_LIMITS) for each in several],
            plan=None if plan is None else _path("plan", plan),
            tests=None if tests is None else _table("tests", tests),
            traps=None if traps is None else _table("traps", traps),
            trap_log=None if trap_log is None else _table("trap_log", trap_log),
            units=units,
            by=by,
            hourly=hourly,
            outages=outages,
            differences=differences,
        )
        findings = Findings()
        result = emitting.result_of(call, findings)
        warn(findings.warnings)
        assert not isinstance(result, list), "No working was asked for."
        return results.hourly_frame(result) if isinstance(result, dict) else _frame(*result)


@contextmanager
def _told() -> Iterator[allocating.Warn]:
    """Turns what the command would print on standard error into warnings, or into one error."""
    said: list[str] = []

    def warn(messages: Iterable[object], label: str = "") -> None:
        said.extend(f"{label}: {each}" if label else _as_arguments(str(each)) for each in messages)

    try:
        yield warn
    except (BadInput, Refused, OSError) as cause:
        error = BadInput(_faults(cause))
        for message in said:
            error.add_note(message)
        raise error from (None if isinstance(cause, BadInput) else cause)
    for message in said:
        # Past this generator, `contextmanager` and the function, to its caller.
        warnings.warn(message, InputWarning, stacklevel=4)


def _faults(error: BadInput | Refused | OSError) -> list[Fault]:
    if isinstance(error, OSError):
        return [Fault(error.strerror or str(error), file=error.filename and str(error.filename))]
    if isinstance(error, Refused):
        return [Fault(str(error))]
    return [
        replace(
            each, cause=_as_arguments(each.cause), column=each.column and _as_arguments(each.column)
        )
        for each in error.faults
    ]


def _as_arguments(text: str) -> str:
    """`--trap-log` is `trap_log` here."""
    return _OPTION.sub(lambda found: found[1].replace("-", "_"), text)


def _path(name: str, given: object, wanted: str = "a path") -> Path:
    if not isinstance(given, str | PathLike):
        raise miscalled(name, f"should be {wanted}, not a {type(given).__name__}")
    return Path(given)


def _table(name: str, given: object, limits: Limits = LIMITS) -> Input:
    """A frame is read as its CSV would be, so that it meets the same checks."""
    if not isinstance(given, pl.DataFrame | pl.LazyFrame):
        return _path(name, given, "a path or a Polars frame")
    content = BytesIO()
    try:
        given.lazy().collect().write_csv(content)
    except pl.exceptions.PolarsError as error:
        raise miscalled(name, f"is not a plain table: {error}") from None
    return File(f"{name} (a frame)", content.getvalue(), limits)


def _frame(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> pl.DataFrame:
    table = list(rows)
    return pl.DataFrame(
        [_series(name, [row[at] for row in table]) for at, name in enumerate(columns)]
    )


def _series(name: str, values: list[object]) -> pl.Series:
    """The name gives the type, since a column may have no value to show it."""
    if _TEXT.fullmatch(name):
        return pl.Series(name, values, pl.String)
    if name == "date":
        return pl.Series(name, values, pl.Date)
    if _WHOLE.fullmatch(name):
        return pl.Series(name, values, pl.Int64)
    places = (-int(each.as_tuple().exponent) for each in values if isinstance(each, Decimal))
    return pl.Series(name, values, pl.Decimal(38, max([0, *places])))
