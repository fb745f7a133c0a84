"""Hours that are computed and not yet signed: better than a projection, though no report."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from compliance.queries.emissions import UnitQuarter
from hgats.program.obligations import Period


@dataclass(frozen=True, kw_only=True)
class UncertifiedHours:
    account: str
    period: Period
    url: str
    is_flag: bool
    replaces: int | None
    """For a flag, the submission that certified the same hours."""
    daily: Mapping[str, Mapping[date, Decimal]]
    """By unit ID, in the program's unit. Empty if they are nothing to go by."""

    def bears_on(self, quarter: UnitQuarter) -> bool:
        """A draft never outweighs a report, nor a flag one that came from elsewhere."""
        if quarter.report is None or not quarter.owed.is_reportable:
            return quarter.is_missing
        return self.is_flag and quarter.report.submission_id == self.replaces

    def counted(self, quarter: UnitQuarter) -> Decimal | None:
        days, owed = self.daily.get(quarter.unit.key.unit_id), quarter.owed
        if days is None:
            return None
        return owed.counted(owed.within(days), owed.before(days))


class Outlook:
    """What such hours add to the reports.

    A flag counts only where it comes out higher: a lower one frees nothing until it is signed.
    """

    def __init__(self, hours: Iterable[UncertifiedHours], quarters: Iterable[UnitQuarter]) -> None:
        self.hours: dict[tuple[str, int], list[UncertifiedHours]] = defaultdict(list)
        """By account and year."""
        self.quantities: dict[tuple[int, int, int], Decimal] = {}
        """By unit, year and quarter: all that would count."""
        foremost = {(h.account, *h.period): h for h in sorted(hours, key=lambda h: h.is_flag)}
        reached = defaultdict(list)
        for each in quarters if foremost else ():
            key = (each.unit.account, each.year, each.quarter)
            if key in foremost and foremost[key].bears_on(each):
                reached[key].append(each)
        for key, own in sorted(reached.items()):
            self._add(foremost[key], own)

    def _add(self, hours: UncertifiedHours, quarters: list[UnitQuarter]) -> None:
        known = [(each, mass) for each in quarters if (mass := hours.counted(each)) is not None]
        is_higher = sum(mass - each.quantity for each, mass in known if each.report) > 0
        for each, mass in known:
            if is_higher or not each.report:
                self.quantities[each.unit.pk, each.year, each.quarter] = mass
        if known or hours.is_flag:
            self.hours[hours.account, hours.period.year].append(hours)
