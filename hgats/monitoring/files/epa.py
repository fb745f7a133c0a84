"""The EPA's hourly downloads, which already have each unit's masses."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal

import polars as pl

from hgats.errors import Fault, Findings
from hgats.monitoring.ecmps.reading import is_json
from hgats.monitoring.exact import unscaled
from hgats.monitoring.files.epa_columns import (
    FIGURES,
    MASSES,
    MISSING,
    OUNCES_IN_A_POUND,
    POUND_PLACES,
    POUNDS,
    SUBSTITUTE,
    Layout,
    header_of,
)
from hgats.monitoring.files.joining import Files, Part, each_file, joined
from hgats.monitoring.files.large import KEYS, read_hourly
from hgats.monitoring.gases.season import OZONE_MONTHS
from hgats.monitoring.hours import PLACES, WHOLE_HOUR, Hours, LocationKey, Span
from hgats.monitoring.totals import Total, months_of, totals
from hgats.progress import Progress
from hgats.tabular import epa_downloads
from hgats.tabular import epa_names as names
from hgats.tabular.files import File
from hgats.tabular.large.chunks import LINE
from hgats.wording import listed

NO_MERCURY = "has no mercury; that is in the EPA's hourly MATS download"

_SIGNS = (*names.FACILITY_NAME, *names.HG_POUNDS)
_OF_READINGS = (KEYS.location.name, "hg_ugscm", "flow_scfh", "so2_ppm", "nox_ppm")
_TIME = pl.col("operating_time")
_TOLERATED = Decimal("0.01")


def are_downloads(files: Sequence[File]) -> bool:
    """Raises if only some are."""
    found = [file for file in files if not is_json(file) and is_download(file)]
    if 0 < len(found) < len(files):
        raise found[0].refusal("is an EPA download, and does not go together with readings")
    return bool(found)


def is_download(file: File) -> bool:
    """Whether its header is one of the EPA's, and not that of a file of readings."""
    header = header_of(file)
    return not header.has(*_OF_READINGS) and (
        header.has(*_SIGNS)
        or epa_downloads.is_download(header)
        or epa_downloads.subject_of(header) != "emissions"
    )


def read_download(
    files: Files,
    findings: Findings | None = None,
    *,
    heeded: Callable[[LocationKey], bool] = lambda key: True,
    progress: Progress | None = None,
) -> Hours:
    """The operating hours, with those of `FIGURES` that the files give, and their sources.

    An hour with no mass has a null, the source `MISSING`, and a warning in `findings` if its unit
    is `heeded`. A unit that never operated is left out, with a warning too.
    """
    findings = findings or Findings()
    layouts = [(file, Layout.of(file)) for file in each_file(files)]
    given = {name: None for _, layout in layouts for name in layout.columns}
    parts = [
        (file.name, _rows(file, layout, given, findings, progress)) for file, layout in layouts
    ]
    findings.raise_faults()
    rows = joined(parts, findings)
    for file, layout in layouts:
        if "hg_oz" not in layout.columns:
            findings.warn(Fault(NO_MERCURY, file=file.name))
    for warning in _alike(rows, heeded):
        findings.warn(warning)
    for name, own in parts:
        for key in filter(heeded, own):
            for line, cause in _gaps(own[key], rows[key]):
                findings.warn(Fault(f"{key} {cause}", line, file=name))
    computed = _computed(given)
    operating = ((key, frame.filter(_TIME > 0)) for key, frame in rows.items())
    hours = {key: frame.select(computed) for key, frame in operating if frame.height}
    # These come last, so that a nation's idle units crowd out no graver warning.
    for key in filter(heeded, sorted(rows.keys() - hours.keys())):
        findings.warn(_at_first_row(key, parts, "has no operating hour, so it is left out"))
    return hours


def download_totals(hours: Hours, span: Span = "quarter") -> list[Total]:
    """With mercury come `hg_missing_hours` and `POUNDS`. A mass is None where no hour has one."""
    found = totals(months_of(hours), span)
    of_mercury = {key: _of_mercury(its, span) for key, its in hours.items() if "hg_oz" in its}
    for total in (each for each in found if each.key in of_mercury):
        substituted, missing, pounds = of_mercury[total.key][total.year, total.quarter or 0]
        total.figures.update(hg_substituted_hours=substituted, hg_missing_hours=missing)
        total.figures[POUNDS] = unscaled(pounds, POUND_PLACES)
        if missing == total.figures["operating_hours"]:
            total.figures.update({"hg_oz": None, POUNDS: None})
    return found


def rounding_warnings(found: Iterable[Total]) -> Iterator[Fault]:
    """Where rounding each hour, as the rule does, moves a total by more than 1%."""
    for total in found:
        ounces, pounds = total.figures["hg_oz"], total.figures.get(POUNDS)
        if ounces is None or pounds is None:
            continue
        own = Decimal(pounds * OUNCES_IN_A_POUND)
        if abs(ounces - own) > own * _TOLERATED:
            when = f"Q{total.quarter} {total.year}" if total.quarter else total.year
            yield Fault(
                f"{total.key} has {ounces:,} oz in {when}, since each hour is rounded to 0.001 oz "
                f"(appendix F §9.1); the file's own hours add up to "
                f"{Decimal(pounds).normalize():,f} lb, or {own.normalize():,f} oz"
            )


def _rows(
    file: File, layout: Layout, wanted: Iterable[str], findings: Findings, progress: Progress | None
) -> Hours:
    """Under our names, with the `wanted` columns that the file lacks empty."""
    rows = read_hourly(
        file,
        list(layout.columns.values()),
        findings,
        keys=layout.keys,
        lines=True,
        unread={POUNDS: pl.lit(True)},
        progress=progress,
    )
    named = {name: pl.col(column.name) for name, column in layout.columns.items()}
    lacking = {name: pl.lit(None) for name in wanted if name not in named}
    rows = {key: its.select("clock", _TIME, LINE, **named, **lacking) for key, its in rows.items()}
    for frame in (each for each in rows.values() if each["operating_time"].has_nulls()):
        for line in frame.filter(_TIME.is_null(), _has_mass(frame))[LINE]:
            cause = "is empty, though the hour has a mass"
            findings.refuse(Fault(cause, line, layout.keys.time.name, file.name))
    return rows


def _has_mass(frame: pl.DataFrame) -> pl.Expr:
    return pl.any_horizontal(pl.col(name) > 0 for name in (*MASSES, POUNDS) if name in frame)


def _alike(keys: Iterable[LocationKey], heeded: Callable[[LocationKey], bool]) -> Iterator[Fault]:
    """Spreadsheets drop an ID's leading zeros, and so do some of the EPA's files."""
    alike: defaultdict[tuple[int, str], list[LocationKey]] = defaultdict(list)
    for key in keys:
        alike[key.facility_id, key.location.lstrip("0").casefold()].append(key)
    for (facility_id, _), own in alike.items():
        if len(own) > 1 and any(map(heeded, own)):
            yield Fault(
                f"units {listed([key.location for key in own])} of facility {facility_id} are "
                "taken as different units, but may be one; if so, spell its ID in one way"
            )


def _gaps(frame: pl.DataFrame, whole: pl.DataFrame) -> Iterator[tuple[int, str]]:
    """In one file's part of a unit's rows. Each with the first line that it is in."""
    operating = (frame["operating_time"] > 0).sum()
    gaps = {
        "has no operating time in {:,} of its rows, which are left out": _TIME.is_null(),
        "has a mass in {:,} of its idle hours, which are left out": (_TIME == 0) & _has_mass(frame),
    }
    for name in (name for name in MASSES if name in frame):
        # Many units report no SO₂ or no CO₂ at all, and then their total is empty.
        if name == "hg_oz" or whole[name].count():
            cause = f"has no {FIGURES[name].words} in {{:,}} of its {operating:,} operating hours"
            gaps[cause] = (_TIME > 0) & pl.col(name).is_null()
    for cause, rows in gaps.items():
        if len(lines := frame.select(pl.col(LINE).filter(rows))[LINE].to_numpy()):
            yield int(lines.min()), cause.format(len(lines))


def _at_first_row(key: LocationKey, parts: Sequence[Part], cause: str) -> Fault:
    name, rows = next(part for part in parts if key in part[1])
    return Fault(f"{key} {cause}", int(rows[key][LINE].to_numpy().min()), file=name)


def _computed(given: dict[str, None]) -> list[pl.Expr]:
    columns = [pl.col("clock"), _TIME]
    for name, figure in FIGURES.items():
        if name not in given:
            continue
        value = pl.col(name).cast(pl.Int64)
        if figure.is_amount:
            # The hour's amount is the rate times the operating time.
            divisor = _TIME * 10 ** (figure.kind.places - PLACES[name])
            value = (value * WHOLE_HOUR + divisor // 2) // divisor
        columns.append(value.cast(pl.Int32).alias(name))
        if name == "hg_oz" or figure.source in given:
            flag = pl.col(figure.source).cast(pl.String) if figure.source in given else pl.lit(None)
            source = pl.when(value.is_null()).then(pl.lit(MISSING)).otherwise(flag)
            columns.append(source.fill_null("other").cast(pl.Categorical).alias(figure.source))
    if POUNDS in given:
        # An hour of over 20 lb has no count so fine. Its ounces are then near enough.
        each = 10 ** (POUND_PLACES - PLACES["hg_oz"]) // OUNCES_IN_A_POUND
        columns.append(
            pl.col(POUNDS).cast(pl.Int64).fill_null(pl.col("hg_oz").cast(pl.Int64) * each)
        )
    return columns


def _of_mercury(frame: pl.DataFrame, span: Span) -> dict[tuple[int, int], tuple[int, int, int]]:
    """By year and quarter (0 for a longer span): substituted hours, missing hours and pounds."""
    day, source = (pl.col("clock") // 24).cast(pl.Date).dt, pl.col("hg_source")
    if span == "ozone_season":
        frame = frame.filter(day.month().is_in(list(OZONE_MONTHS)))
    sums = frame.group_by(year=day.year(), quarter=day.quarter() * int(span == "quarter")).agg(
        (source == SUBSTITUTE).sum(), (source == MISSING).sum().alias(MISSING), pl.col(POUNDS).sum()
    )
    return {row[:2]: row[2:] for row in sums.iter_rows()}
