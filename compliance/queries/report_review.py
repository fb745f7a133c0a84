"""What a signer should know about some figures before certifying them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from accounts.models import Unit
from compliance.figures import Figures, Slot, quantity_name
from compliance.models import Report
from compliance.queries.emissions import UnitQuarter, unit_quarters
from hgats.ledger.models import ControlPeriod
from hgats.pages import formats
from hgats.program.obligations import Counting, Obligation, Period, control_period, season_of
from hgats.program.parameters import Program
from hgats.program.plausibility import Doubt, Totals, implausible, oddities
from hgats.registry.naming import tag_of


class Review:
    """The registry's side of the quarters that the figures are for, read once.

    Figures that have a `refusal` can be asked nothing else.
    """

    def __init__(self, figures: Sequence[Figures]) -> None:
        self._quarters: dict[Slot, UnitQuarter] = {}
        for program, own in by_program(figures).items():
            years = {year for each in own for year in (each.year, each.period.previous.year)}
            units = Unit.objects.filter(pk__in={each.unit.pk for each in own})
            for each in unit_quarters(program, years, units):
                self._quarters[program.id, each.unit.pk, each.year, each.quarter] = each

    def quarter(self, figures: Figures) -> UnitQuarter:
        return self._quarters[figures.slot]

    def refusal(self, figures: Figures) -> str | None:
        quarter = self._quarters.get(figures.slot)
        obligation = quarter.unit.obligation if quarter else None
        return why_unreportable(figures.program, obligation, figures.period)

    def is_unchanged(self, figures: Figures) -> bool:
        quarter = self.quarter(figures)
        return (
            (report := quarter.report) is not None
            and not (quarter.needs_split or quarter.has_other_days)
            and report.basis == Report.Basis.REPORTED
            and (report.quantity, report.heat_input_mmbtu, report.quantity_before)
            == (figures.quantity, figures.heat_input_mmbtu, figures.quantity_before)
        )

    def split_fault(self, figures: Figures) -> str | None:
        """Only the quarter in which the obligation starts is split, and that one must be."""
        owed, before = self.quarter(figures).owed, figures.quantity_before
        units = figures.program.units
        if owed.counting is not Counting.PART:
            return "should be empty: no obligation starts in this quarter" if before else None
        if before is None:
            return f"give the {units} from before {formats.day(owed.counts_from)}, or 0"
        return f"is more than the quarter's {units}" if before > figures.quantity else None

    def warnings(self, all_figures: Sequence[Figures]) -> Iterator[str]:
        given = {each.slot: each for each in all_figures}
        alike = defaultdict(list)
        for each in all_figures:
            alike[each.slot[1:], each.program.allowance].append(each)
        for figures in all_figures:
            program = figures.program
            slot = (program.id, figures.unit.pk, *figures.period.previous)
            before = given.get(slot) or self._quarters[slot].report
            found = [
                *oddities(
                    program,
                    Totals(figures.quantity, figures.heat_input_mmbtu),
                    Totals(before.quantity, before.heat_input_mmbtu) if before else None,
                ),
                *self._disagreements(figures, alike[figures.slot[1:], program.allowance]),
            ]
            owed = self.quarter(figures).owed
            if not owed.has_report and owed.counting is Counting.ALL and figures.quantity:
                section = program.section("retired_unit_emits_nothing")
                found.append(
                    f"A retired unit may not emit ({section}). These {program.units} count."
                )
            elif not owed.has_report:
                found.append("No report is owed for this quarter.")
            if found:
                yield f"{_place(figures)}: {' '.join(found)}"

    def _disagreements(self, figures: Figures, alike: Sequence[Figures]) -> Iterator[str]:
        """With the same unit's figure for the same pollutant and quarter, in another program."""
        days = self.quarter(figures).owed.days
        for other in alike:
            others = self.quarter(other).owed.days
            if days is None or days.shared_with(others) != days:
                continue
            code, mass = other.program.code, formats.emitted(other.quantity, other.program)
            if figures.quantity > other.quantity:
                yield f"That is more than the {mass} given for {code}, which covers these days."
            elif days != others and figures.quantity and figures.quantity == other.quantity:
                yield f"The same is given for {code}. This figure should cover only {days}."

    def replaced(self, all_figures: Sequence[Figures]) -> Iterator[str]:
        for figures in all_figures:
            if report := self.quarter(figures).report:
                basis = report.get_basis_display().lower()
                was = formats.emitted(report.quantity, figures.program)
                yield f"{_place(figures)} was {basis} at {was}"

    def shortened(self, all_figures: Sequence[Figures]) -> Iterator[str]:
        """Those of units that join or leave the program in the quarter."""
        for figures in all_figures:
            days = self.quarter(figures).owed.days
            if days != season_of(figures.program, figures.period):
                yield f"{_place(figures)}: {days}"

    def effects(self, all_figures: Sequence[Figures]) -> Iterator[str]:
        for program, year in run_years(all_figures):
            yield (
                f"{tag_of(program)}{year} is closed. This report changes nothing until the "
                f"Administrator corrects the year ({program.section('corrections')}). "
                "The Administrator is told."
            )
        for figures in all_figures:
            quarter, program = self.quarter(figures), figures.program
            if report := quarter.report:
                was = formats.emitted(report.quantity, program)
                yield f"{_place(figures)}: " + (
                    f"the Administrator's audited {was} stands. This report is kept beside it, "
                    "and the Administrator is told."
                    if report.basis == Report.Basis.AUDITED
                    else f"this replaces {was}, which stays on record."
                )
            if quarter.owed.counting is not Counting.ALL:
                counted = quarter.owed.counted(figures.quantity, figures.quantity_before)
                yield (
                    f"{_place(figures)}: {formats.emitted(counted, program)} counts against the "
                    "source. The rest is outside the unit's obligation "
                    f"({program.section('obligation_begins')})."
                )


def why_unreportable(program: Program, obligation: Obligation | None, period: Period) -> str | None:
    if obligation is None or obligation.part is None:
        return f"the unit is not in the {program}"
    if obligation.owed(*period).is_reportable:
        return None
    if season_of(program, period) is None:
        season = control_period(program, period.year)
        return f"{period} is outside the season of {program.code}, which runs from {season}"
    if obligation.state and obligation.state_is_outside(period.year):
        name = program.budgets[obligation.state].name
        return f"{name} is outside {program.code} in {period.year}"
    if period.year in obligation.imported:
        return (
            f"the source's {tag_of(program)}total for {period.year} was imported, and only the "
            "Administrator can restate or withdraw it"
        )
    return f"the unit takes no part in {program.code} in {period}"


def by_program(figures: Sequence[Figures]) -> dict[Program, list[Figures]]:
    """In the registry's order."""
    found: dict[int, list[Figures]] = defaultdict(list)
    for each in figures:
        found[each.program.id].append(each)
    return {own[0].program: own for _, own in sorted(found.items())}


def run_years(figures: Sequence[Figures] | Sequence[Report]) -> list[tuple[Program, int]]:
    """Those of their years whose deductions have begun."""
    named = {(each.program.id, each.year): each.program for each in figures}
    run = set(ControlPeriod.all_programs.values_list("program_id", "year"))
    return [(named[key], key[1]) for key in sorted(run & named.keys())]


def doubts_of(all_figures: Sequence[Figures]) -> list[Doubt]:
    return [
        Doubt(
            doubt_name(each.account.number, each.unit.identifier, each.period, _figure(each)),
            f"{_place(each)}: {each}. {cause}",
        )
        for each in all_figures
        if (cause := implausible(each.program, Totals(each.quantity, each.heat_input_mmbtu)))
    ]


def doubt_name(account: str, place: str, period: Period, figure: str) -> str:
    """`place` is a unit or a location."""
    return f"{account}/{place}/{period.year}-Q{period.quarter}/{figure}"


def _figure(figures: Figures) -> str:
    return figures.program.prefix or quantity_name(figures.program)


def _place(figures: Figures) -> str:
    return f"{figures.account.name}, unit {figures.unit.identifier}, {figures.when}"
