"""What a plant reads before it signs a transfer."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from accounts.models import Account
from compliance.queries.choosing import to_be_deducted
from compliance.queries.claims import claims_given
from compliance.queries.positions import Position, positions_of
from hgats.pages.formats import emitted
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange
from hgats.wording import counted
from transfers.hooks import transfer_warnings
from transfers.queries.promises import Promise


@transfer_warnings.connect
def warnings(
    *,
    program: Program,
    transferor: Account,
    serials: Sequence[SerialRange],
    submitted_at: datetime,
    held_for: int | None,
    now: datetime,
) -> Iterator[str]:
    if not (transferor.is_compliance and (before := positions_of(program, transferor, now))):
        return
    number = transferor.number
    if held_for:
        yield from to_be_deducted(
            serials, claims_given(program, [number], {number: before}, now)[number]
        )
    after = positions_of(program, transferor, now, sending=Promise(list(serials), submitted_at))
    yield from _owed_for_closed_years(before[0], after[0])
    for old, new in zip(before, after, strict=True):
        standing, year = new.standing, new.year
        if standing.shortfall > old.standing.shortfall:
            basis = "reported" if new.is_complete else "projected"
            yield (
                f"This would leave {transferor.name} {counted(standing.shortfall, 'allowance')} "
                f"short of its {basis} emissions for {year}. Unless that is covered in time, it "
                f"costs {counted(standing.penalty, 'allowance')} of "
                f"{program.penalty_vintages(year)} ({program.section('excess_emissions')})."
            )


def _owed_for_closed_years(before: Position, after: Position) -> Iterator[str]:
    for old, new in zip(before.corrections, after.corrections, strict=True):
        if new.excess > old.excess:
            program, year = after.program, new.due.year
            yield (
                f"The reports for {year} have risen since it was closed, and its correction needs "
                f"some of these allowances. Without them it leaves {emitted(new.excess, program)} "
                f"uncovered, which costs {counted(new.penalty_to_pay, 'allowance')} of "
                f"{program.penalty_vintages(year)} ({_sections(program)})."
            )


def _sections(program: Program) -> str:
    """§60.4154(d), (f): paragraphs of one section share its number."""
    excess, corrections = program.section("excess_emissions"), program.section("corrections")
    number, bracket, paragraph = corrections.partition("(")
    is_shared = bracket and excess.startswith(number + bracket)
    return f"{excess}, {bracket + paragraph if is_shared else corrections}"
