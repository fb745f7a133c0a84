"""What the registry asks of a quarter's file, beyond what any file of hours must be."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import polars as pl

from allowance_tracking.certification.wording import hour_text
from hgats.errors import Fault, Findings
from hgats.monitoring.clock import hours_of, start_of
from hgats.monitoring.files.large import read_hourly
from hgats.monitoring.hours import Hours, LocationKey
from hgats.monitoring.plan import Plan
from hgats.pages.formats import day
from hgats.program.obligations import Period
from hgats.tabular.files import File
from hgats.tabular.large.chunks import LINE
from hgats.wording import capital, counted, listed

_MOST_NAMED = 10


def some(names: list[str], between: str = ", ") -> str:
    more = len(names) - _MOST_NAMED
    return between.join(names[:_MOST_NAMED] + ([f"and {more:,} more"] if more > 0 else []))


def lines_of(file: File) -> Hours:
    return read_hourly(file, (), lines=True)


def refuse_other_quarters(
    hours: Hours, period: Period, file: File, with_lines: Callable[[File], Hours] | None = None
) -> None:
    """`with_lines` reads each of its files again, only if there is a fault to place."""
    findings = Findings()
    faults = list(_outside(hours, period, file.name))
    if faults and with_lines:
        faults = [
            f for each in file.members() for f in _outside(with_lines(each), period, each.name)
        ]
    findings.refuse(*faults)
    findings.raise_faults()


def _outside(hours: Hours, period: Period, name: str) -> Iterator[Fault]:
    within, clock = hours_of(period), pl.col("clock")
    for key, frame in hours.items():
        for word, side in (("before", clock < within.start), ("after", clock >= within.stop)):
            if (outside := frame.filter(side)).height:
                first, last = outside["clock"][0], outside["clock"][-1]
                span = hour_text(first) + (f", to {hour_text(last)}" if last > first else "")
                cause = f"{key} has {counted(outside.height, 'hour')} {word} {period}: {span}"
                cause += "; upload each quarter's rows by themselves"
                yield Fault(cause, outside[LINE][0] if LINE in outside.schema else None, file=name)


def without_trap_readings(
    hours: Hours, plan: Plan, file: File, findings: Findings, *, has_traps: bool
) -> Hours:
    """A trap's concentration counts only if its pair has been held to table K-1 here."""
    kept = dict(hours)
    for key, frame in hours.items():
        if key not in plan.locations or plan.locations[key].method != "sorbent_trap":
            continue
        if not has_traps and (frame["operating_time"] > 0).any():
            cause = f"{key} has sorbent traps, so upload the laboratory's results with its hours"
            findings.refuse(Fault(cause, file=file.name))
        if "hg_ugscm" in frame.schema and frame["hg_ugscm"].count():
            cause = f"is not read for {key}, whose mercury comes from its traps"
            findings.warn(Fault(cause, column="hg_ugscm", file=file.name))
        kept[key] = frame.drop("hg_ugscm", strict=False)
    findings.raise_faults()
    return kept


def coverage(hours: Hours, period: Period, wanted: Iterable[LocationKey]) -> Iterator[str]:
    """A file that was cut short looks just like a unit that stood idle."""
    short = defaultdict(list)
    for key in wanted:
        if key not in hours:
            yield f"Location {key.location} has no row, so it is taken not to have operated."
            continue
        first, last = (start_of(hours[key]["clock"][at]).date() for at in (0, -1))
        if (first, last) != (period.first_day, period.last_day):
            short[first, last].append(key.location)
        yield from _holes(key, hours[key])
    for (first, last), ids in short.items():
        what, it_is = ("location", "It is") if len(ids) == 1 else ("locations", "They are")
        yield (
            f"The hours of {what} {listed(ids)} run only from {day(first)} to {day(last)}. "
            f"{it_is} taken not to have operated in the rest of {period}."
        )


def _holes(key: LocationKey, frame: pl.DataFrame) -> Iterator[str]:
    """A file may list operating hours alone. One that lists idle ones too should skip none."""
    clock = frame["clock"]
    skipped = clock[-1] - clock[0] + 1 - len(clock)
    if skipped and (frame["operating_time"] == 0).any():
        first = clock.filter(clock.diff(-1) < -1)[0] + 1
        yield (
            f"Location {key.location} has rows for idle hours, but none for "
            f"{counted(skipped, 'hour')}, the first of them {hour_text(first)}. "
            "It is taken not to have operated in those."
        )


def as_note(warning: Fault) -> str:
    """As a sentence. A file's or a column's name keeps its letters."""
    text = str(warning)
    return f"{capital(text) if text == warning.cause else text}."
