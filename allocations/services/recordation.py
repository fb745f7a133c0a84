"""Recording a State's allocations in compliance accounts (§60.4153)."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import groupby

from django.db.models import Exists, OuterRef

from accounts.models import Participation, Source, Submission
from accounts.people.services.people import check_state
from accounts.queries.accounts import UnknownUnit
from accounts.rights import Actor, require_administrator
from allocations.models import Draft, Pool, Recordation, Share
from allocations.queries.dates import pools_of
from allocations.queries.drafts import certified_units
from allocations.queries.plans import require_trading
from allocations.queries.pools import budget_used
from allocations.services.changes import changing_pools
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import issue
from hgats.program.allocation import OverBudget
from hgats.program.identifiers import UnitKey, compliance_account_number
from hgats.program.parameters import NotInProgram, Program
from hgats.registry.locks import lock_program
from hgats.registry.naming import title_in
from hgats.registry.transactions import atomic


class AlreadyRecorded(Refused):
    pass


class UnitOfOtherState(Refused):
    pass


@atomic()
def record_allocation(
    *,
    actor: Actor,
    program: Program,
    state: str,
    vintage: int,
    pool: Pool,
    allowances: Mapping[UnitKey, int],
    may_wait: bool = False,
    submission: Submission | None = None,
    now: datetime,
) -> Recordation:
    """Give the units their serials, by facility and then by unit.

    With `may_wait`, the share of a unit that no certificate has named yet counts against the
    budget now, and is recorded when one does.
    """
    require_administrator(actor)
    check_state(state, program)
    if pool == Pool.SUPPLEMENTAL:
        raise NotInProgram("The supplemental pool goes by emissions: use allocate_supplemental.")
    program = lock_program(program)
    require_trading(program, state, vintage)
    total = sum(allowances.values())
    check_budget(program=program, state=state, vintage=vintage, pool=pool, total=total)
    require_own_units(state, allowances)
    known = certified_units(program, state)
    if not may_wait and (unknown := allowances.keys() - known):
        raise UnknownUnit(f"There is no {title_in(program, str(min(unknown)))}.")
    with changing_pools(program, state, now):
        recordation = Recordation.objects.create(
            program_id=program.id,
            state=state,
            vintage=vintage,
            pool=pool,
            allowances=total,
            recorded_at=now,
        )
        shares = [
            Share(recordation=recordation, allowances=allowances[key], **key._asdict())
            for key in sorted(allowances)
        ]
        units = [share.key._asdict() | {"allowances": share.allowances} for share in shares]
        details = {"state": state, "vintage": vintage, "pool": pool.value, "units": units}
        if allowances.keys() - known:
            details["may_wait"] = True
        act = Act(
            kind="record_allocation",
            at=now,
            program=program,
            actor=actor,
            details=details,
            submission=submission,
        )
        issue_shares(act, recordation, [share for share in shares if share.key in known])
        Share.all_programs.bulk_create(shares)
        # What was submitted for this pool waits no longer, however the pool came to be recorded.
        submitted = Draft.objects.of(program).filter(
            state=state, year=vintage, status=Draft.Status.SUBMITTED
        )
        submitted.filter(pool=pool).update(status=Draft.Status.REPLACED)
    return recordation


def require_open(program: Program, state: str, vintage: int, pool: Pool) -> None:
    name = pool.label.lower()
    if pool not in pools_of(program):
        raise NotInProgram(f"The {program.name} has no {name}.")
    if found := Recordation.objects.of(program).filter(state=state, vintage=vintage, pool=pool):
        where = ", in the registry that it was imported from" if found[0].is_elsewhere else ""
        raise AlreadyRecorded(f"{state}'s {name} for {vintage} is already recorded{where}.")


def check_budget(*, program: Program, state: str, vintage: int, pool: Pool, total: int) -> None:
    """A State may split its budget between the pools as it likes (§60.24(h)(6)(ii))."""
    used = budget_used(program, state, vintage)
    require_open(program, state, vintage, pool)
    budget = program.budget(state, vintage)
    if sum(used.values()) + total > budget:
        raise OverBudget(
            f"{total:,} allowances would put {state} over its {vintage} budget of {budget:,}, "
            f"of which {max(0, budget - sum(used.values())):,} are left."
        )


def record_waiting_shares(*, source: Source, now: datetime) -> None:
    joined = Participation.all_programs.filter(
        unit__source=source,
        unit__identifier=OuterRef("unit_id"),
        program_id=OuterRef("recordation__program_id"),
    )
    waiting = Share.all_programs.filter(
        Exists(joined),
        recorded_at=None,
        recordation__state=source.state,
        facility_id=source.facility_id,
    )
    ordered = waiting.select_related("recordation").order_by("recordation")
    for recordation, group in groupby(ordered, key=lambda share: share.recordation):
        shares = sorted(group, key=lambda share: share.key)
        details = {"state": source.state, "vintage": recordation.vintage, "pool": recordation.pool}
        act = Act(
            kind="waiting_allocation",
            at=now,
            program=recordation.program,
            account=source.account_id,
            details=details,
        )
        issue_shares(act, recordation, shares)
        Share.all_programs.bulk_update(shares, ["first", "recorded_at"])


def require_own_units(state: str, units: Iterable[UnitKey]) -> None:
    """A plant that no certificate names yet may be the State's own."""
    elsewhere = dict(Source.objects.exclude(state=state).values_list("facility_id", "state"))
    for key in units:
        if key.facility_id in elsewhere:
            raise UnitOfOtherState(f"The {key} is in {elsewhere[key.facility_id]}, not in {state}.")


def issue_shares(act: Act, recordation: Recordation, shares: Sequence[Share]) -> None:
    positive = [share for share in shares if share.allowances]
    wanted = [(compliance_account_number(each.facility_id), each.allowances) for each in positive]
    issued = issue(program=recordation.program, act=act, vintage=recordation.vintage, shares=wanted)
    for share, serials in zip(positive, issued, strict=True):
        share.first = serials.first
    for share in shares:
        share.recorded_at = act.at
