"""Reads any file with a row for each location and hour into `Hours`.

Declare the columns after the first five with `reading`, `flag`, or a `tabular` kind of text.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise, starmap
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from hgats.errors import MAX_FINDINGS, Fault, Findings
from hgats.monitoring.arrays import Array
from hgats.monitoring.clock import start_of
from hgats.monitoring.exact import scaled, unscaled
from hgats.monitoring.files.days import ClockDay
from hgats.monitoring.hours import PLACES, Hours, LocationKey
from hgats.program.identifiers import MAX_FACILITY_ID, MAX_UNIT_ID_LENGTH
from hgats.progress import Progress
from hgats.tabular.cells import Cell, Unreadable, plain
from hgats.tabular.columns import Column, Columns
from hgats.tabular.files import File, Limits
from hgats.tabular.kinds import Identifier, Number, Remarked, Scaled, Spelling, Whole, YesOrNo
from hgats.tabular.large.chunks import LINE
from hgats.tabular.large.reading import Unread, read_frame

HOURLY_LIMITS = Limits(file_bytes=20_000_000_000, rows=100_000_000)
"""Give these to the `File`, whose own are a small table's. A national year has 40 million rows."""
MAX_LOCATIONS = 10_000

_CLOCK_BITS, _ROW_BITS = 21, 28


class _Hour(Whole):
    def parse(self, cell: Cell, spelling: Spelling) -> int:
        hour = Whole().parse(plain(cell).removesuffix(":00").removesuffix(":00"), spelling)
        if hour > (self.most or 0):
            raise Unreadable(f"{hour} is not an hour of the day; they run from 0 to {self.most}")
        return hour


class _OperatingTime(Scaled):
    def parse(self, cell: Cell, spelling: Spelling) -> Any:
        # It is at most 1, so the mark in 1.000 or 1,000 can only be the decimal one.
        mark = spelling.decimal_mark or ("," if "," in str(cell) else ".")
        time = Number(0, self.most).parse(cell, replace(spelling, decimal_mark=mark))
        count = max(scaled(time, self.places), int(time > 0))
        if (taken := unscaled(count, self.places)) == time:
            return count
        cause = f"{time:f} is taken as {taken}; this and any later such time count in hundredths"
        return Remarked(count, cause)


class Keys(NamedTuple):
    """The five columns that every hourly file has."""

    facility: Column[int] = Column("facility_id", Whole(1, MAX_FACILITY_ID))
    location: Column[str] = Column("location", Identifier(MAX_UNIT_ID_LENGTH))
    day: Column[date] = Column("date", ClockDay())
    hour: Column[int] = Column("hour", _Hour(0, 23))
    time: Column[int] = Column("operating_time", _OperatingTime(PLACES["operating_time"], 1))


KEYS = Keys()


def reading(
    name: str,
    places: int | None = None,
    most: int | None = None,
    *,
    under: Decimal | None = None,
    required: bool = False,
) -> Column[int]:
    """A number that is not negative, and may be missing. Its places are by default in `PLACES`."""
    places = PLACES[name] if places is None else places
    kind = Scaled(places, most, under, percent=name.endswith("_pct"))
    return Column(name, kind, required, may_be_empty=True)


def flag(name: str) -> Column[bool]:
    return Column(name, YesOrNo(), required=False)


def read_hourly(
    file: File,
    columns: Columns,
    findings: Findings | None = None,
    *,
    refusal: Callable[[LocationKey], str | None] | None = None,
    keys: Keys = KEYS,
    lines: bool = False,
    unread: Unread | None = None,
    progress: Progress | None = None,
) -> Hours:
    """Frames of `clock`, `operating_time` and those of the columns that the file has.

    Raises `BadInput` with every fault; `findings` gets the warnings. `refusal` says why a location
    may have no rows, if so. With `lines`, the frames also have each row's `line`.
    """
    findings = findings or Findings()

    def watch(rows: pl.DataFrame) -> None:
        _keep_limit(file, rows[keys.location.name].n_unique())

    columns = [*keys, *columns]
    frame = read_frame(file, columns, findings, unread=unread, watch=watch, progress=progress)
    names = [column.name for column in keys]
    if findings.faults:
        frame = frame.drop_nulls(names[:4])
    if not frame.height:
        findings.raise_faults()
        raise file.refusal("has no rows under its header")
    day, hour, time = map(pl.col, names[2:])
    rows = _Rows(
        file,
        frame[keys.facility.name],
        frame[keys.location.name],
        frame.select(
            (day.to_physical() * 24 + hour).alias("clock"),
            time.alias("operating_time"),
            pl.exclude(names),
        ),
    )
    frame, places = rows.by_location(findings)
    for key, at in places.items():
        if refusal and (cause := refusal(key)):
            its = frame[LINE][at].to_numpy()
            later = f"; it is in {len(its):,} rows" if len(its) > 1 else ""
            findings.refuse(Fault(cause + later, int(its.min()), keys.location.name, file.name))
    findings.raise_faults()
    frame = frame if lines else frame.drop(LINE)
    return {key: frame.slice(at.start, at.stop - at.start) for key, at in places.items()}


class _Located(NamedTuple):
    frame: pl.DataFrame
    places: dict[LocationKey, slice]


@dataclass
class _Rows:
    file: File
    facilities: pl.Series
    locations: pl.Series
    frame: pl.DataFrame

    def by_location(self, findings: Findings) -> _Located:
        facility, location = self.facilities.to_numpy(), self.locations.to_physical().to_numpy()
        clock = self.frame["clock"].to_numpy()
        changes = (facility[1:] != facility[:-1]) | (location[1:] != location[:-1])
        if np.count_nonzero(changes) < MAX_LOCATIONS and (changes | (clock[1:] > clock[:-1])).all():
            starts = np.concatenate([[0], np.flatnonzero(changes) + 1])
            if len(set(keys := self._keys(starts))) == len(keys):
                return _cut(self.frame, keys, starts)
        (facility, _), (location, count) = self._ranks(facility), self._ranks(location)
        return self._sorted(*self._ranks(facility * count + location), clock, findings)

    def _sorted(self, owners: Array, count: int, clock: Array, findings: Findings) -> _Located:
        """Location, hour and row go into one integer, since those sort much faster than rows."""
        stamps = owners.astype(np.int64)
        stamps <<= _CLOCK_BITS
        stamps |= clock
        stamps <<= _ROW_BITS
        stamps |= np.arange(len(clock), dtype=np.int32)
        stamps.sort()
        order = stamps.astype(np.uint32)
        order &= 2**_ROW_BITS - 1
        stamps >>= _ROW_BITS
        lines = self.frame[LINE]
        for at in np.flatnonzero(stamps[1:] == stamps[:-1])[: MAX_FINDINGS + 1]:
            first, row = order[np.searchsorted(stamps, stamps[at])], order[at + 1]
            when, (key,) = start_of(int(clock[row])), self._keys(order[at : at + 1])
            cause = f"repeats hour {when.hour} of {when.date()} at {key}"
            cause += f", from line {lines[int(first)]}"
            findings.refuse(Fault(cause, lines[int(row)], file=self.file.name))
        starts = np.searchsorted(stamps, np.arange(count) << _CLOCK_BITS)
        return _cut(self.frame.rechunk()[order], self._keys(order[starts]), starts)

    def _ranks(self, values: Array) -> tuple[Array, int]:
        """Each value's place among the distinct ones, and how many those are."""
        present = np.zeros(int(values.max()) + 1, np.bool_)
        present[values] = True
        distinct = np.flatnonzero(present)
        _keep_limit(self.file, len(distinct))
        places = np.zeros(len(present), np.int32)
        places[distinct] = np.arange(len(distinct))
        return places[values], len(distinct)

    def _keys(self, rows: Array) -> list[LocationKey]:
        return list(map(LocationKey, self.facilities.gather(rows), self.locations.gather(rows)))


def _keep_limit(file: File, locations: int) -> None:
    if locations > MAX_LOCATIONS:
        raise file.refusal(f"has more locations than the limit of {MAX_LOCATIONS:,}")


def _cut(frame: pl.DataFrame, keys: list[LocationKey], starts: Array) -> _Located:
    places = starmap(slice, pairwise([*starts.tolist(), frame.height]))
    return _Located(frame, dict(sorted(zip(keys, places, strict=True), key=lambda each: each[0])))
