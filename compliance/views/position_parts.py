"""A position as every page shows it: in words, as a chart, and with what other apps add."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

from django.http import HttpRequest

from accounts.views.access import in_order
from compliance import hooks
from compliance.position_wording import TONES, sentence, status
from compliance.queries.positions import Position
from hgats.pages.charts import Level, LineChart, Series
from hgats.program.obligations import quarters_of
from hgats.program.rounding import round_half_up
from hgats.wording import capital


def in_words(position: Position) -> dict[str, object]:
    label = status(position)
    return {
        "position": position,
        "status": label,
        "tone": TONES[label],
        "sentence": sentence(position),
    }


def panels_of(
    request: HttpRequest, found: Sequence[Position], *, is_brief: bool, now: datetime
) -> list[str]:
    """For positions of one program and year."""
    program = found[0].program
    panels = hooks.position_panels(
        request=request,
        program=program,
        year=found[0].year,
        accounts=[each.account for each in found],
        is_brief=is_brief,
        now=now,
    )
    return [
        replace(each, context={"program": program, **each.context}).html(request)
        for each in in_order(panels)
    ]


def chart_of(position: Position) -> LineChart | None:
    """The running total: solid as far as every report is in, and dashed from there."""
    if position.total.imported is not None:
        return None
    program, standing = position.program, position.standing
    total = Fraction()
    totals, solid = [0], 1
    for quarter in quarters_of(program):
        is_whole = True
        for unit in position.units:
            each = unit.quarters[quarter - 1]
            total += Fraction(unit.computed.get(quarter, each.quantity))
            if quarter in unit.computed:
                is_whole = False
            elif not each.report and each.owed.counted_days:
                is_whole = False
                total += unit.pace.over(each.owed.counted_days) if unit.pace else 0
        if is_whole and solid == len(totals):
            solid += 1
        totals.append(round_half_up(total))
    totals[-1] = standing.need  # As the program rounds it.
    series = [Series("Reported", [each if at < solid else None for at, each in enumerate(totals)])]
    if solid < len(totals) and any(unit.pace or unit.computed for unit in position.units):
        ahead = [each if at >= solid - 1 else None for at, each in enumerate(totals)]
        series.append(Series("Projected", ahead, projected=True))
    return LineChart(
        f"{capital(program.units)} emitted in {position.year}, running total",
        ["Start", *(f"Q{quarter}" for quarter in quarters_of(program))],
        series,
        axis="By the end of",
        description=sentence(position),
        level=Level("Allowances available", standing.available - standing.outgoing),
    )
