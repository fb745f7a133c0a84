"""The sheets of subparts Da and Dc: each standard's periods, their working, and the reports."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import dropwhile

from allowance_tracking.emissions.sheets import (
    FIRST,
    Link,
    Plot,
    Row,
    Section,
    Sheet,
    Table,
    Writer,
    row,
)
from hgats.monitoring.limits.da.standard import HG
from hgats.monitoring.limits.results import COLUMNS, Assessment, Comparison, Standard, Verdict
from hgats.program.obligations import Period
from hgats.program.steps import step_lines
from hgats.wording import counted

_VERDICTS = {
    Verdict.exceeds: ("Exceeds", "danger"),
    Verdict.insufficient_data: ("Too little data", "warning"),
    Verdict.complies: ("Complies", "success"),
    Verdict.accumulating: ("Accumulating", "neutral"),
    Verdict.not_applicable: ("Not applicable", "neutral"),
}
"""The gravest first."""
_GRAVITY = list(_VERDICTS)
_NAMES = {
    "hg": "Mercury",
    "so2_rate": "SO₂ rate",
    "so2_percent_of_potential": "Percent of potential SO₂",
    "oil_sulfur": "Sulfur in oil",
    "particulate": "Particulate matter",
}
_FIGURES = ["Value", "Limit", "Margin"]


Linked = list[tuple[Comparison, str]]
"""Periods, each with the name of its sheet."""


def write_limits(writer: Writer, units: Sequence[Assessment], dated: date) -> tuple[str, str]:
    """Gives the outcome and its tone."""
    summary: list[tuple[int, Row]] = []
    sections: list[Section] = []
    for position, unit in enumerate(units, 1):
        standards: dict[Standard, Linked] = defaultdict(list)
        for number, period in enumerate(unit.periods, 1):
            sheet = writer.sheet(f"{position}-{number}", _period_sheet(unit, period))
            standards[period.standard].append((period, sheet))
        parts = [(_standard(unit, each, linked), linked) for each, linked in standards.items()]
        sections += (part for part, linked in sorted(parts, key=lambda p: _gravest(p[1])))
        summary += ((_gravest(linked), _summary(part.title, linked)) for part, linked in parts)
        sections.append(_unit(writer, position, unit, dated))
    columns = ["Standard", "Verdict", "Periods", "Exceeding"]
    rows = [each for _, each in sorted(summary, key=lambda each: each[0])]
    first = Section(
        tables=[Table(title="Verdicts", columns=columns, figures=columns[2:], rows=rows)]
    )
    table = writer.table("periods.csv", COLUMNS, (each for unit in units for each in unit.rows()))
    last = Section(title="Tables to download", files=[Link("Every period", table)])
    writer.sheet(FIRST, Sheet(sections=[first, *sections, last]))
    return _outcome(units)


def _outcome(units: Sequence[Assessment]) -> tuple[str, str]:
    counts = Counter(period.verdict for unit in units for period in unit.periods)
    if exceeding := counts[Verdict.exceeds]:
        return f"Exceeds in {counted(exceeding, 'period')}", "danger"
    if counts[Verdict.insufficient_data]:
        return _VERDICTS[Verdict.insufficient_data]
    if any(unit.is_unproven for unit in units):
        return _VERDICTS[Verdict.accumulating]
    return _VERDICTS[Verdict.complies if counts[Verdict.complies] else Verdict.not_applicable]


def _gravest(linked: Linked) -> int:
    return min(_GRAVITY.index(period.verdict) for period, _ in linked)


def _summary(title: str, linked: Linked) -> Row:
    words, tone = _VERDICTS[_GRAVITY[_gravest(linked)]]
    exceeding = sum(period.verdict is Verdict.exceeds for period, _ in linked)
    return row(title, words, len(linked), exceeding, tone=tone)


def _title(unit: Assessment, standard: Standard) -> str:
    name = _NAMES.get(standard.name) or standard.name.replace("_", " ").capitalize()
    return f"{name}, unit {unit.unit.id}"


def _standard(unit: Assessment, standard: Standard, linked: Linked) -> Section:
    title = _title(unit, standard)
    latest_first = sorted(linked, key=lambda each: each[0].last_day or date.max, reverse=True)
    ordered = sorted(latest_first, key=lambda each: _GRAVITY.index(each[0].verdict))
    units = f"In {standard.units}. " if standard.units else ""
    order = "Any exceedances come first, then the latest. " if len(linked) > 1 else ""
    return Section(
        title=title,
        text=f"{units}{order}Open a period for its working.",
        plots=list(_plot(title, standard, [period for period, _ in linked])),
        tables=[_periods(title, ordered)],
    )


def _periods(title: str, linked: Linked) -> Table:
    rows = []
    for period, sheet in linked:
        words, tone = _VERDICTS[period.verdict]
        rows.append(
            row(_span(period), words, *period.shown(), to=sheet, tone=tone, hint=period.note)
        )
    columns = ["Period", "Verdict", *_FIGURES]
    return Table(title=title, columns=columns, figures=_FIGURES, rows=rows, per_page=12)


def _span(period: Comparison) -> str:
    days = dict.fromkeys(str(day) for day in (period.first_day, period.last_day) if day)
    return " to ".join(days) or "Throughout"


def _plot(title: str, standard: Standard, periods: list[Comparison]) -> Iterator[Plot]:
    dated = sorted((each for each in periods if each.last_day), key=lambda p: str(p.last_day))
    own = "Each month alone" if standard == HG else "Each day alone"
    # One bad day would dwarf the averages, so days are plotted only until there is an average.
    with_own = standard == HG or all(each.value is None for each in dated)
    if not with_own:
        dated = list(dropwhile(lambda each: each.value is None, dated))
    series = {"Value": [each.shown()[0] for each in dated]}
    if with_own:
        series[own] = [standard.shown(each.latest) for each in dated]
    series = {name: each for name, each in series.items() if any(v is not None for v in each)}
    if not series:
        return
    limits = [standard.shown(each.limit) for each in dated]
    is_level = len(set(limits)) == 1
    exceeding = sum(each.verdict is Verdict.exceeds for each in dated)
    yield Plot(
        kind="lines",
        title=f"{title}, by the end of each period ({standard.units})",
        labels=[str(each.last_day) for each in dated],
        series=series if is_level else series | {"Limit": limits},
        dashed=own,
        limit=limits[0] if is_level else None,
        description=f"Above the limit in {exceeding:,} of {counted(len(dated), 'period')}.",
    )


def _period_sheet(unit: Assessment, period: Comparison) -> Sheet:
    title = _title(unit, period.standard)
    sections = [
        Section(tables=[_periods(title, [(period, "")])]),
        Section(title="How this was worked out", steps=period.working()),
    ]
    return Sheet(title=f"{title}: {_span(period)}", sections=sections)


def _unit(writer: Writer, position: int, unit: Assessment, dated: date) -> Section:
    files = []
    days = [*(period.last_day for period in unit.periods), unit.last_day or dated]
    for quarter in sorted({Period.of(day) for day in days if day}, reverse=True):
        if unit.report:
            report, label = unit.report(quarter, dated), f"Report for {quarter}"
            if blanks := len(report.blanks):
                label += f", with {counted(blanks, 'item')} to be completed"
            name = f"report-{position}-{quarter.year}q{quarter.quarter}.txt"
            files.append(Link(label, writer.file(name, step_lines(report.title, report.items))))
    return Section(
        title=f"Reports and working, unit {unit.unit.id}",
        text="A report is for you to complete, sign and send." if files else "It owes no report.",
        files=files,
        folded={f"The whole working for unit {unit.unit.id}": unit.working},
    )
