"""What stands for each pool: what was recorded, or else what is submitted or assumed."""

from datetime import date

from django.db.models import Exists, OuterRef, QuerySet, Sum

from accounts.models import Source
from allocations.models import BUDGETED, AllocatedElsewhere, Draft, Pool, Recordation, Share
from allocations.queries.dates import (
    administrators_pools,
    awaited_deductions,
    last_year_in_view,
    pools_of,
)
from allocations.queries.plans import Plans
from hgats.ledger.queries import last_closed_year
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program

Allowances = dict[UnitKey, int]


class Pools:
    """Every pool of one State, or of all, read in three queries."""

    def __init__(self, program: Program, state: str | None = None) -> None:
        self.program = program
        chosen = {"state": state} if state else {}
        in_force = (
            Draft.objects.of(program).filter(status__in=Draft.IN_FORCE, **chosen).defer("working")
        )
        recorded = Recordation.objects.of(program).filter(**chosen)
        self.drafts = {(each.state, each.year, each.pool): each for each in in_force}
        self.recorded = {(each.state, each.vintage, each.pool): each for each in recorded}
        self.plans = Plans(program)

    def of(self, state: str, year: int, pool: str) -> Draft | Recordation | None:
        """A pool that a history recorded has no draft."""
        return self.drafts.get((state, year, pool)) or self.recorded.get((state, year, pool))

    def is_owed(self, state: str, year: int, pool: str) -> bool:
        has_budget = self.program.budget(state, year) > 0
        has_pool = pool in pools_of(self.program)
        return (
            year >= self.program.first_control_period
            and has_pool
            and has_budget
            and self.plans.trades(state, year)
            and not self.of(state, year, pool)
        )

    def owed_main_pools(self, state: str, today: date) -> list[int]:
        """From this year's on: an earlier one is of no more use to anybody."""
        years = range(today.year, last_year_in_view(self.program, today) + 1)
        return [year for year in years if self.is_owed(state, year, Pool.MAIN)]


def still_open(drafts: QuerySet[Draft]) -> QuerySet[Draft]:
    """Those that are neither submitted nor of a pool that is recorded."""
    recorded = Recordation.all_programs.filter(
        program_id=OuterRef("program_id"),
        state=OuterRef("state"),
        vintage=OuterRef("year"),
        pool=OuterRef("pool"),
    )
    return drafts.filter(~Exists(recorded), status=Draft.Status.DRAFT)


def uploaded_tables(pools: Pools) -> list[Draft]:
    """The Administrator's own drafts of pools that are not recorded, the latest last."""
    if not administrators_pools(pools.program):
        return []
    own = Draft.objects.of(pools.program).filter(method=Draft.Method.TABLE)
    return list(still_open(own).order_by("pk"))


def recordable(pools: Pools) -> list[Draft]:
    """One for a pool: what its State submitted, or else the Administrator's latest table."""
    closed = last_closed_year(pools.program)
    drafts = {(d.state, d.year, d.pool): d for d in uploaded_tables(pools)} | pools.drafts
    return [
        draft
        for _, draft in sorted(drafts.items())
        if draft.status != Draft.Status.RECORDED and not awaited_deductions(draft, closed)
    ]


def other_pool(pool: str) -> Pool:
    return Pool.SET_ASIDE if pool == Pool.MAIN else Pool.MAIN


def budget_used(program: Program, state: str, year: int) -> dict[str, int]:
    """By recorded pool. One recorded elsewhere counts in full, or by its sources' totals."""
    own = Recordation.objects.of(program).filter(state=state, vintage=year, pool__in=BUDGETED)
    used = {each.pool: each.allowances for each in own}
    if elsewhere := [each.pool for each in own if each.is_elsewhere]:
        totals = AllocatedElsewhere.objects.of(program).filter(source__state=state, vintage=year)
        if (known := totals.aggregate(total=Sum("allowances"))["total"]) is not None:
            return used | {elsewhere[0]: known}
        for pool in elsewhere:
            used[pool] = (program.main_pool if pool == Pool.MAIN else program.set_aside)(
                state, year
            )
    return used


def is_recorded(program: Program, state: str, year: int, pool: str) -> bool:
    return Recordation.objects.of(program).filter(state=state, vintage=year, pool=pool).exists()


def draft_in_force(program: Program, state: str, year: int, pool: str) -> Draft | None:
    drafts = Draft.objects.of(program).filter(state=state, year=year, pool=pool)
    return drafts.filter(status__in=Draft.IN_FORCE).first()


def allowances_of(draft: Draft) -> Allowances:
    rows = draft.lines.values_list("facility_id", "unit_id", "allowances")
    return {UnitKey(facility, unit): allowances for facility, unit, allowances in rows}


def allowances_in_force(program: Program, state: str, year: int, pool: str) -> Allowances:
    if draft := draft_in_force(program, state, year, pool):
        return allowances_of(draft)
    shares = Share.objects.of(program).filter(
        recordation__state=state, recordation__vintage=year, recordation__pool=pool
    )
    return {share.key: share.allowances for share in shares}


def waiting_shares(program: Program) -> QuerySet[Share]:
    shares = (
        Share.objects.of(program)
        .filter(recorded_at=None, allowances__gt=0)
        .select_related("recordation")
    )
    return shares.order_by("recordation__state", "facility_id", "unit_id", "recordation__vintage")


def plant_names(state: str) -> dict[int, str]:
    return dict(Source.objects.filter(state=state).values_list("facility_id", "account__name"))
