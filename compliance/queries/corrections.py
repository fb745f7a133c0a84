"""Which closed years no longer fit the reports, and what correcting one would do (§60.4154(f))."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Value, When

from accounts.models import Account
from compliance.counting import SourceTotal
from compliance.models import Outcome, Report
from compliance.queries.deductions import (
    correctable_blocks,
    final_outcomes,
    penalty_blocks,
    serials_to_deduct,
)
from compliance.queries.totals import source_totals, totals_by_year
from hgats.ledger.books import Kind
from hgats.ledger.models import ControlPeriod, Entry
from hgats.ledger.queries import still_deducted
from hgats.program.deductions import Figures, figures_for, last_taken
from hgats.program.digests import canonical, digest
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, count, shared, subtract

_ABOUT_A_SOURCE = (
    *("certify_source", "list_source", "determine_applicability", "state_monitor_dates"),
    *("retire_unit", "void_retirement", "end_exemption"),
    *("import_emissions", "withdraw_imported_total"),
)


class Difference(NamedTuple):
    outcome: Outcome
    emissions: int
    """By the present reports."""
    has_other_quarters: bool
    """If not, allowances now cover some of its excess."""

    @property
    def change(self) -> int:
        return self.emissions - self.outcome.emissions


@dataclass(frozen=True, kw_only=True)
class Plan:
    before: Figures
    after: Figures
    total: SourceTotal
    """If a quarter's report is disowned, the year can't be corrected until that is settled."""
    has_other_quarters: bool
    deduct: list[SerialRange]
    deduct_as_penalty: list[SerialRange]
    give_back: list[SerialRange]
    give_back_of_penalty: list[SerialRange]

    @property
    def changes_anything(self) -> bool:
        return self.before != self.after or self.has_other_quarters

    @property
    def digest(self) -> str:
        return digest(canonical(vars(self) | {"total": self.total.stored}))


def plan_correction(outcome: Outcome) -> Plan:
    """Start from what was really deducted, and add only what was available and is still there."""
    program, account, year = outcome.program, outcome.account_id, outcome.control_period
    before, total = outcome.figures, source_totals(program, year, [account])[account]
    taken = defaultdict(list)
    for serials, movement in still_deducted(program, account, year):
        taken[movement.kind].append(serials)
    more = serials_to_deduct(
        program,
        year=year,
        quantities={account: total.whole - before.deducted},
        blocks=correctable_blocks(outcome.period).filter(account=account),
    )[account]
    deducted = min(total.whole, before.deducted + count(more))
    due = figures_for(program, emissions=total.whole, deducted=deducted)
    reused, paid = shared(taken[Kind.PENALTY], more), subtract(taken[Kind.PENALTY], more)
    more_penalty = serials_to_deduct(
        program,
        year=year,
        quantities={account: due.penalty - count(paid)},
        blocks=penalty_blocks(program, year).filter(account=account),
        besides={account: more},
    )[account]
    return Plan(
        before=before,
        after=due.after_paying(min(due.penalty, count(paid + more_penalty))),
        total=total,
        has_other_quarters=total.differs_from(SourceTotal.read(program, outcome.quarters)),
        deduct=more,
        deduct_as_penalty=more_penalty,
        give_back=last_taken(taken[Kind.COMPLIANCE], before.deducted - deducted),
        give_back_of_penalty=reused + last_taken(paid, count(paid) - due.penalty),
    )


def all_differences(
    program: Program, accounts: QuerySet[Account] | None = None
) -> list[Difference]:
    """Earliest year first. Only a year in which something changed since its run is worked out."""
    periods = _closed_periods(program)
    if not periods:
        return []
    reports = Report.objects.of(program).filter(
        unit__source__account=OuterRef("account"),
        year=OuterRef("control_period"),
        received_at__gte=OuterRef("started_at"),
    )
    changes = Entry.objects.filter(
        kind__in=_ABOUT_A_SOURCE, account=OuterRef("account"), pk__gt=OuterRef("started_id")
    )
    starts = {
        name: Case(*(When(control_period=p.year, then=Value(vars(p)[name])) for p in periods))
        for name in ("started_id", "started_at")
    }
    touched = Exists(reports) | Exists(changes) | Q(has_cover=True)
    outcomes = _with_cover(final_outcomes(program), periods).alias(**starts).filter(touched)
    if accounts is not None:
        outcomes = outcomes.filter(account__in=accounts)
    return _checked(program, outcomes)


def differences_of(program: Program, account: str) -> list[Difference]:
    outcomes = final_outcomes(program).filter(account=account)
    return _checked(program, _with_cover(outcomes, _closed_periods(program)))


def _closed_periods(program: Program) -> list[ControlPeriod]:
    closed = ControlPeriod.objects.of(program).exclude(completed_at=None)
    return list(closed.annotate(started_at=F("started__at")))


def _with_cover(outcomes: QuerySet[Outcome], periods: Sequence[ControlPeriod]) -> QuerySet[Outcome]:
    """Mark those with an excess whose account has since got back allowances that count."""
    counts = Q(pk=0)
    for period in periods:
        blocks = correctable_blocks(period).filter(account=OuterRef("account"))
        counts |= Q(Exists(blocks), control_period=period.year)
    covered = Outcome.objects.filter(counts, excess__gt=0, pk=OuterRef("pk"))
    marked = outcomes.annotate(has_cover=Exists(covered))
    return marked.select_related("account").order_by("control_period", "account")


def _checked(program: Program, outcomes: QuerySet[Outcome]) -> list[Difference]:
    years = {each.control_period for each in outcomes}
    if not years:
        return []
    totals = totals_by_year(program, years, {each.account_id for each in outcomes})
    found = []
    for outcome in outcomes:
        total = totals[outcome.account_id, outcome.control_period]
        if total.is_disowned:
            continue  # What the year now comes to is not known.
        differs = total.differs_from(SourceTotal.read(program, outcome.quarters))
        if differs or vars(outcome)["has_cover"]:
            found.append(Difference(outcome, total.whole, differs))
    return found
