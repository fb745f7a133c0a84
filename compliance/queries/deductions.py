"""Which serials a year's deductions take (§60.4154)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.db.models import Q, QuerySet

from compliance.models import Identification, Outcome
from hgats.ledger.books import Kind
from hgats.ledger.models import Block, ControlPeriod
from hgats.ledger.queries import deducted_blocks, first_in_first_out, held_blocks
from hgats.program.calendar import transfer_deadline
from hgats.program.deductions import Figures, choose_serials, figures_for
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, count, subtract
from hgats.registry.sql import Statement

SOURCES_PER_BATCH = 100

Serials = Mapping[str, Sequence[SerialRange]]
"""By account."""


def closed_years(program: Program) -> QuerySet[ControlPeriod, Any]:
    return ControlPeriod.objects.of(program).exclude(completed_at=None).values("year")


def _years_being_run(program: Program) -> QuerySet[ControlPeriod, Any]:
    return ControlPeriod.objects.of(program).filter(completed_at=None).values("year")


def final_outcomes(program: Program) -> QuerySet[Outcome]:
    """Nobody is shown half a year."""
    return Outcome.objects.of(program).exclude(control_period__in=_years_being_run(program))


def open_outcomes(program: Program) -> QuerySet[Outcome]:
    """Those of the run that is under way."""
    return Outcome.objects.of(program).filter(control_period__in=_years_being_run(program))


def penalties_due(program: Program) -> QuerySet[Outcome]:
    """Those that a run has collected what it could of, and that arrivals now pay."""
    uncollected = ControlPeriod.objects.filter(
        program_id=program.id, completed_at=None, releasing_since=None
    )
    owing = Outcome.objects.filter(program_id=program.id, penalty_owed__gt=0)
    return owing.exclude(control_period__in=uncollected.values("year"))


PENALTIES_DUE = Statement("""
    SELECT account_id, control_period FROM compliance_outcome
    WHERE program_id = :program AND penalty_owed > 0 AND account_id IN :accounts
        AND control_period NOT IN (
            SELECT year FROM ledger_controlperiod
            WHERE program_id = :program AND completed_at IS NULL AND releasing_since IS NULL
        )
""")
"""`penalties_due`, as every transfer asks for them."""


def final_deductions(program: Program) -> QuerySet[Block]:
    return deducted_blocks(program).filter(control_period__in=closed_years(program))


def available_blocks(program: Program, year: int) -> QuerySet[Block]:
    """Held blocks of a usable vintage that came in time, and before the run (§60.4154(a))."""
    period = ControlPeriod.objects.of(program).filter(year=year).first()
    return held_blocks(program).filter(availability(program, year, period))


def correctable_blocks(period: ControlPeriod) -> QuerySet[Block]:
    """What a closed year's correction may use for emissions.

    An allowance that an account correction brings in time may have gone to that year's penalty on
    arrival (§97.824(d)). It was available all the same.
    """
    program, year = period.program, period.year
    is_there = Q(deducted_as="") | Q(deducted_as=Kind.PENALTY, control_period=year)
    return Block.objects.of(program).filter(is_there, availability(program, year, period))


def availability(program: Program, year: int, period: ControlPeriod | None) -> Q:
    in_time = Q(
        vintage__range=program.usable_vintages(year),
        counts_from__lt=transfer_deadline(program, year),
    )
    if period is None:
        return in_time
    # What an account correction brings counts from the instant that it states, whenever it came.
    return in_time & (Q(entry__lt=period.started_id) | Q(origin=Kind.CORRECTION))


def penalty_blocks(program: Program, year: int) -> QuerySet[Block]:
    """Held blocks that can pay the year's penalty, whenever they came (§§60.4154(d), 97.824(d)).

    Some may be available for its emissions too, which go first.
    """
    return held_blocks(program).filter(vintage__range=program.penalty_vintages(year))


def identification_in_force(program: Program, account: str, year: int) -> Identification | None:
    requests = Identification.objects.of(program).filter(account=account, control_period=year)
    return requests.select_related("submission").order_by("pk").last()


def serials_to_deduct(
    program: Program,
    *,
    year: int,
    quantities: Mapping[str, int],
    blocks: Iterable[Block],
    besides: Serials | None = None,
    identified: Serials | None = None,
) -> dict[str, list[SerialRange]]:
    """Up to each account's quantity from its blocks, in the order of §60.4154(c).

    A preview gives `identified` in place of the requests on record, and in `besides` what will
    have gone by then.
    """
    if identified is None:
        requests = Identification.objects.of(program).filter(
            control_period=year, account__in=quantities
        )
        identified = dict(requests.order_by("pk").values_list("account", "serials"))
    available = defaultdict(list)
    for block in first_in_first_out(blocks):
        available[block.account_id].append(block.serials)
    for account, gone in (besides or {}).items():
        available[account] = subtract(available[account], gone)
    return {
        account: choose_serials(
            available=available[account], identified=identified.get(account, []), quantity=quantity
        )
        for account, quantity in quantities.items()
    }


def assess(
    program: Program, *, year: int, emissions: Mapping[str, int], blocks: Iterable[Block]
) -> dict[str, tuple[Figures, list[SerialRange]]]:
    """Each source's figures and compliance deductions (§60.4154(b)), for a run or a dry run."""
    chosen = serials_to_deduct(program, year=year, quantities=emissions, blocks=blocks)
    return {
        account: (figures_for(program, emissions=emissions[account], deducted=count(taken)), taken)
        for account, taken in chosen.items()
    }
