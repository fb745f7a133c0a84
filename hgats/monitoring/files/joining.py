"""Several files as one table of hours."""

from collections import defaultdict
from collections.abc import Sequence

import polars as pl

from hgats.errors import Fault, Findings
from hgats.monitoring.clock import start_of
from hgats.monitoring.hours import Hours, LocationKey
from hgats.tabular.files import File
from hgats.tabular.large.chunks import LINE

Files = File | Sequence[File]
Part = tuple[str, Hours]
"""A file's name, and its hours with their lines."""

_PART = "part"


def each_file(files: Files) -> list[File]:
    """Those in an archive too."""
    given = [files] if isinstance(files, File) else files
    return [member for file in given for member in file.members()]


def joined(parts: Sequence[Part], findings: Findings) -> Hours:
    """Without the lines. A column that a file lacks is empty in its hours. Raises `BadInput`."""
    if len(parts) == 1:
        return {key: its.drop(LINE) if LINE in its else its for key, its in parts[0][1].items()}
    frames: defaultdict[LocationKey, list[pl.DataFrame]] = defaultdict(list)
    for at, (_, hours) in enumerate(parts):
        for key, frame in hours.items():
            frames[key].append(frame.with_columns(pl.lit(at, pl.Int16).alias(_PART)))
    whole, names = {}, [name for name, _ in parts]
    for key in sorted(frames):
        frame = pl.concat(frames.pop(key), how="diagonal_relaxed").sort("clock", _PART)
        findings.refuse(*_repeats(key, frame, names))
        whole[key] = frame.drop(LINE, _PART)
    findings.raise_faults()
    return whole


def _repeats(key: LocationKey, frame: pl.DataFrame, names: list[str]) -> list[Fault]:
    """One for each two files, since a file that is given twice repeats every hour."""
    rows = frame.select(
        *("clock", LINE, _PART),
        first_line=pl.col(LINE).shift(),
        first_part=pl.col(_PART).shift(),
    ).filter(pl.col("clock").diff() == 0)
    pairs = rows.group_by(_PART, "first_part", maintain_order=True).agg(pl.all().first(), pl.len())
    faults = []
    for part, first_part, clock, line, first_line, count in pairs.iter_rows():
        when = start_of(clock)
        cause = f"repeats hour {when.hour} of {when.date()} at {key}"
        cause += f", from line {first_line} of {names[first_part]}"
        cause += f", and {count - 1:,} more" if count > 1 else ""
        faults.append(Fault(cause, line, file=names[part]))
    return faults
