"""A year's deductions (§60.4154), in steps that each commit and can each be repeated.

The start fixes every source's emissions. The batches touch only vintages that stand still, so
trading in later ones goes on between them. The end makes the year final, all at once. It shuts
everybody out, so held transfers are released in batches before it, until only one batch is left.
"""

from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import takewhile

from django.db.models import Exists, Q, QuerySet

from accounts.rights import Actor, require_administrator
from compliance import hooks
from compliance.models import Outcome
from compliance.queries.deductions import SOURCES_PER_BATCH, assess, available_blocks
from compliance.queries.emissions import sources_in_run
from compliance.queries.readiness import RunNotReady, require_ready
from compliance.queries.totals import source_totals
from compliance.queries.verification import require_sound_inputs
from compliance.services.penalties import collect_penalties, save_figures
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.books import Kind
from hgats.ledger.models import ControlPeriod
from hgats.ledger.queries import year_being_run
from hgats.ledger.services import (
    Deduction,
    begin_deductions,
    begin_releasing,
    complete_deductions,
    deduct,
    enter,
)
from hgats.program.parameters import Program
from hgats.progress import Progress
from hgats.registry.locks import lock, lock_program
from hgats.registry.transactions import atomic
from transfers.queries.transfers import release_queue
from transfers.services.releasing import release_held_transfers

TRANSFERS_PER_BATCH = 200


class NotNextInTurn(Refused):
    pass


def run_deductions(*, actor: Actor, program: Program, year: int, now: datetime) -> None:
    """Run the year at one instant, or finish a run that was cut short. A closed year is refused."""
    require_administrator(actor)
    if ControlPeriod.objects.of(program).filter(year=year).exclude(completed_at=None).exists():
        require_ready(program, year, now)
    run_year(actor=actor, program=program, year=year, clock=lambda: now)


def run_year(
    *,
    actor: Actor,
    program: Program,
    year: int,
    clock: Callable[[], datetime],
    progress: Progress = lambda *_: None,
    on_finish: Callable[[datetime], None] = lambda _now: None,
) -> None:
    """Do whatever is left to do. It can be killed anywhere, and called again.

    The steps that shut others out read the clock once they have the lock, so that they are never
    dated before an entry that they follow. `on_finish` commits with the last step.
    """
    require_administrator(actor)
    require_sound_inputs(program, year)
    period = ControlPeriod.objects.of(program).filter(year=year)
    with atomic():
        program = lock_program(program)
        if not period.exists():
            start_deductions(actor=actor, program=program, year=year, now=clock())
    outcomes = Outcome.objects.of(program).filter(control_period=year)
    done, total = outcomes.exclude(deducted=None).count(), outcomes.count()
    progress(done, total, "Deducting")
    while batch := deduct_next_batch(actor=actor, program=program, year=year, now=clock()):
        done += batch
        progress(done, total, "Deducting")
    queue = release_queue(program, year)
    done, held = 0, queue.count()
    while queue[TRANSFERS_PER_BATCH:].exists():
        progress(done, max(done, held), "Releasing held transfers")
        done += release_next_batch(actor=actor, program=program, year=year, now=clock())
    progress(total, total, "Making the year final")
    with atomic():
        program = lock_program(program)
        if period.filter(completed_at=None).exists():
            now = clock()
            finish_deductions(actor=actor, program=program, year=year, now=now)
            on_finish(now)


@atomic()
def start_deductions(*, actor: Actor, program: Program, year: int, now: datetime) -> None:
    require_administrator(actor)
    program = lock_program(program)
    require_ready(program, year, now)
    act = Act(
        kind="start_deductions",
        at=now,
        program=program,
        actor=actor,
        details={"control_period": year},
    )
    begin_deductions(program=program, act=act, year=year)
    totals = source_totals(program, year)
    Outcome.objects.bulk_create(
        Outcome(
            program_id=program.id,
            account_id=account,
            control_period=year,
            emissions=totals[account].whole,
            quarters=totals[account].stored,
        )
        for account in sources_in_run(program, year).values_list("account", flat=True)
    )


@atomic()
def deduct_next_batch(*, actor: Actor, program: Program, year: int, now: datetime) -> int:
    """Make the compliance deductions of some more sources (§60.4154(b)), and say of how many."""
    require_administrator(actor)
    waiting = (
        Outcome.objects.of(program).filter(control_period=year, deducted=None).order_by("account")
    )
    accounts = list(waiting.values_list("account", flat=True)[:SOURCES_PER_BATCH])
    if not accounts:
        return 0
    lock(*accounts)
    # Read again under the locks, in case the same run was started twice.
    outcomes = list(waiting.filter(account__in=accounts))
    emissions = {outcome.account_id: outcome.emissions for outcome in outcomes}
    blocks = list(available_blocks(program, year).filter(account__in=emissions))
    assessed = assess(program, year=year, emissions=emissions, blocks=blocks)
    deductions = (Deduction(a, Kind.COMPLIANCE, year, taken) for a, (_, taken) in assessed.items())
    deduct(program=program, deductions=deductions, blocks=blocks, now=now)
    for outcome in outcomes:
        outcome.set_figures(assessed[outcome.account_id][0])
    save_figures(outcomes)
    return len(accounts)


@atomic()
def release_next_batch(*, actor: Actor, program: Program, year: int, now: datetime) -> int:
    """Try some more of the held transfers (§60.4161(b)), and say how many."""
    require_administrator(actor)
    head = release_queue(program, year).values_list("reference", "transferor", "transferee_number")
    locked = {number for _, *parties in head[:TRANSFERS_PER_BATCH] for number in parties}
    debts = _uncollected_penalties(program, year)
    lock(*locked, *debts.values_list("account", flat=True))
    # Read again under the locks: some may have left the queue, or joined it ahead of these.
    turns = takewhile(lambda row: locked.issuperset(row[1:]), head[:TRANSFERS_PER_BATCH])
    references = [reference for reference, *_ in turns]
    if references:
        _release(
            actor=actor, program=program, year=year, references=references, debts=debts, now=now
        )
    return len(references)


@atomic()
def release_transfers(
    *, actor: Actor, program: Program, year: int, references: Sequence[str], now: datetime
) -> None:
    """A batch as a history states it, after whatever deductions were still to be made."""
    require_administrator(actor)
    program = lock_program(program)
    if year_being_run(program) != year:
        raise RunNotReady(f"The deductions for {year} are not being made.")
    named = list(release_queue(program, year).filter(reference__in=references))
    if others := set(references) - {transfer.reference for transfer in named}:
        raise NotNextInTurn(f"Transfer {min(others)} does not wait for the run of {year}.")
    parties = {n for each in named for n in (each.transferor_id, each.transferee_number)}
    earlier = release_queue(program, year).filter(
        Q(transferor__in=parties) | Q(transferee__in=parties),
        submitted_at__lt=named[-1].submitted_at,
    )
    if passed_over := earlier.exclude(reference__in=references).first():
        raise NotNextInTurn(f"Transfer {passed_over} was submitted before {named[-1]}.")
    while deduct_next_batch(actor=actor, program=program, year=year, now=now):
        pass
    debts = _uncollected_penalties(program, year)
    _release(actor=actor, program=program, year=year, references=references, debts=debts, now=now)


@atomic()
def finish_deductions(*, actor: Actor, program: Program, year: int, now: datetime) -> None:
    """Collect the penalties, then release the held transfers, unless batches already have."""
    require_administrator(actor)
    program = lock_program(program)
    if ControlPeriod.objects.of(program).get(year=year).completed_at:
        return
    debts = _uncollected_penalties(program, year)
    act = Act(
        kind="run_deductions",
        at=now,
        program=program,
        actor=actor,
        details={"control_period": year},
    )
    complete_deductions(program=program, act=act, year=year)
    collect_penalties(program=program, outcomes=debts, now=now)
    release_held_transfers(held=release_queue(program, year), now=now)
    hooks.year_settled(program=program, year=year, account=None, now=now)


def _release(
    *,
    actor: Actor,
    program: Program,
    year: int,
    references: Sequence[str],
    debts: QuerySet[Outcome],
    now: datetime,
) -> None:
    details = {"control_period": year, "references": list(references)}
    enter(
        act=Act(
            kind="release_transfers",
            at=now,
            program=program,
            actor=actor,
            details=details,
            is_sealed=True,
        )
    )
    collect_penalties(program=program, outcomes=debts, now=now)
    begin_releasing(program=program, year=year, now=now)
    release_held_transfers(
        held=release_queue(program, year).filter(reference__in=references), now=now
    )


def _uncollected_penalties(program: Program, year: int) -> QuerySet[Outcome]:
    """They come after every compliance deduction, and before any held transfer."""
    uncollected = ControlPeriod.objects.of(program).filter(year=year, releasing_since=None)
    outcomes = Outcome.objects.of(program).filter(Exists(uncollected), control_period=year)
    if outcomes.filter(deducted=None).exists():
        raise RunNotReady(f"Some sources' deductions for {year} have not been made yet.")
    return outcomes.filter(penalty_owed__gt=0).order_by("account")
