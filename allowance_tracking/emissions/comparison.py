"""How a certified quarter differs from what would be certified now."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.shares import uncounted_shares
from allowance_tracking.emissions.summary import Figures, Summary, figure_name
from allowance_tracking.emissions.topics import FIGURES
from compliance.queries.emissions import unit_quarters
from hgats.pages.formats import day, emitted, number
from hgats.registry.naming import tag_of


class Difference(NamedTuple):
    place: str
    figure: str
    old: Decimal | int | None
    new: Decimal | int | None

    @property
    def change(self) -> Decimal | int | None:
        return None if self.old is None or self.new is None else self.new - self.old

    def __str__(self) -> str:
        return f"{self.place}, {self.figure}: {number(self.old)} becomes {number(self.new)}."


def differences(old: Summary, new: Summary) -> list[Difference]:
    """In any total of a unit or a location, the units first."""
    before, after = _totals(old), _totals(new)
    found = []
    for place in before | after:
        was, is_now = before.get(place, {}), after.get(place, {})
        found += [
            Difference(place, FIGURES.get(name, name), was.get(name), is_now.get(name))
            for name in was | is_now
            if was.get(name) != is_now.get(name)
        ]
    return found


def misfits(certified: Result) -> Iterator[str]:
    """Where its reports no longer fit the units' applicability and dates, with the same hours."""
    yield from uncounted_shares(certified)
    for totals in certified.summary.programs:
        program, tag = totals.program, tag_of(totals.program)
        for each in unit_quarters(program, [certified.year], certified.source.units.all()):
            unit = totals.unit(each.unit.key.unit_id)
            if each.quarter != certified.quarter or unit.quantity is None:
                continue
            is_own = each.report and each.report.submission_id == certified.submission_id
            if each.is_missing:
                yield f"Unit {unit.id} now owes a {tag}report, which these hours did not make."
            elif is_own and each.has_other_days:
                yield f"The {tag}report of unit {unit.id} should now cover {each.owed.days}."
            elif is_own and each.needs_split:
                counted = each.owed.counted(unit.quantity, each.owed.before(unit.daily))
                yield (
                    f"The {tag}{program.units} of unit {unit.id} now count from "
                    f"{day(each.owed.counts_from)}: {emitted(each.quantity, program)} becomes "
                    f"{emitted(counted, program)}."
                )


def _totals(summary: Summary) -> dict[str, Figures]:
    found: dict[str, Figures] = {f"Unit {each.id}": {} for each in summary.units}
    for totals in summary.programs:
        for unit in totals.units:
            found.setdefault(f"Unit {unit.id}", {})[figure_name(totals.program)] = unit.quantity
    for each in summary.units:
        found[f"Unit {each.id}"]["heat_input_mmbtu"] = each.heat_input_mmbtu
    for at in summary.locations:
        # The file's own sum is no figure of ours, and release 0.1.0 kept none.
        found[f"Location {at.id}"] = {n: v for n, v in at.figures.items() if n != "hg_reported_lb"}
    return found | {f"Fuel at {each.id}": each.figures for each in summary.metered}
