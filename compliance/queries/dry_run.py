"""What a year's run would do, worked out by the run's own functions, with no write and no lock."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

from compliance.queries.deductions import (
    SOURCES_PER_BATCH,
    assess,
    available_blocks,
    penalties_due,
    penalty_blocks,
    serials_to_deduct,
)
from compliance.queries.totals import emissions_by_account
from hgats.ledger.books import Kind
from hgats.ledger.models import Block
from hgats.ledger.queries import held_blocks, merged
from hgats.program.deductions import Figures
from hgats.program.digests import canonical, digest
from hgats.program.parameters import Program
from hgats.program.range_map import RangeMap
from hgats.program.serials import SerialRange, count, subtract
from hgats.registry.snapshots import snapshot
from transfers.models import Transfer
from transfers.queries.transfers import transfers_to_release
from transfers.services.recording import defect_of

Debts = dict[str, dict[int, int]]
"""Penalties, by account and by the year that they are for."""


@dataclass(frozen=True)
class DryRun:
    figures: dict[str, Figures]
    serials: dict[str, list[SerialRange]]
    """The compliance deductions."""
    releases: list[tuple[Transfer, Transfer.Status]]
    """The held transfers in the order in which they are tried, with what becomes of each."""

    @property
    def digest(self) -> str:
        fates = [[transfer.reference, status] for transfer, status in self.releases]
        return digest(canonical([self.figures, self.serials, fates]))


def dry_run(program: Program, year: int) -> DryRun:
    """A report that is missing counts as nothing, and a transfer under review as not made."""
    with snapshot():
        emissions = sorted(emissions_by_account(program, year).items())
        figures, serials = {}, {}
        for start in range(0, len(emissions), SOURCES_PER_BATCH):
            batch = dict(emissions[start : start + SOURCES_PER_BATCH])
            blocks = available_blocks(program, year).filter(account__in=batch)
            for account, result in assess(
                program, year=year, emissions=batch, blocks=blocks
            ).items():
                figures[account], serials[account] = result
        owed = {account: each.penalty for account, each in figures.items() if each.penalty}
        paid = serials_to_deduct(
            program,
            year=year,
            quantities=owed,
            blocks=penalty_blocks(program, year).filter(account__in=owed),
            besides=serials,
        )
        debts: Debts = defaultdict(dict)
        for account in owed:
            debts[account][year] = owed[account] - count(paid[account])
        gone = {account: taken + paid.get(account, []) for account, taken in serials.items()}
        releases = _try_held_transfers(program, year, gone=gone, debts=debts)
    for account in owed:
        figures[account] = figures[account]._replace(penalty_owed=debts[account][year])
    return DryRun(figures, serials, releases)


def _try_held_transfers(
    program: Program, year: int, *, gone: dict[str, list[SerialRange]], debts: Debts
) -> list[tuple[Transfer, Transfer.Status]]:
    """What one brings may pay a penalty, which lowers `debts`, and may fail the next one."""
    held = transfers_to_release(program, year)
    transfers = list(held.select_related("transferor", "transferee"))
    older = penalties_due(program).values_list("account", "control_period", "penalty_owed")
    for account, earlier, owed in older:
        debts[account][earlier] = owed
    holdings: dict[str, RangeMap[None]] = defaultdict(RangeMap)
    sellers = held_blocks(program).filter(account__in=held.values("transferor"))
    for (account,), rows in groupby(merged(sellers, "account"), key=itemgetter(0)):
        left = subtract((serials for _, serials in rows), gone.get(account, []))
        holdings[account] = RangeMap((serials, None) for serials in left)

    def would_fail(transfer: Transfer) -> bool:
        own = holdings[transfer.transferor_id]
        found = (part for each in transfer.serials for part, _ in own.around(each))
        return bool(defect_of(transfer) or subtract(transfer.serials, found))

    # A deal's serials are reserved, so only the deductions can have taken them.
    failed = {each.deal_id for each in transfers if each.deal_id and would_fail(each)}
    releases = []
    for transfer in transfers:
        own, transferee = holdings[transfer.transferor_id], transfer.transferee_number
        if transfer.deal_id in failed:
            releases.append((transfer, Transfer.Status.REJECTED))
        elif transfer.stay:
            releases.append((transfer, Transfer.Status.HELD))
        elif would_fail(transfer):
            releases.append((transfer, Transfer.Status.REJECTED))
        else:
            for serials in transfer.serials:
                own.cut(serials)
            for serials in _after_penalties(program, transferee, transfer.serials, debts):
                holdings[transferee].put(serials, None)
            releases.append((transfer, Transfer.Status.RECORDED))
    return releases


def _after_penalties(
    program: Program, account: str, arriving: list[SerialRange], debts: Debts
) -> list[SerialRange]:
    """An account that owes a vintage holds none of it, so only what arrives can pay."""
    for year, owed in sorted(debts[account].items()):
        blocks = [
            Block(account_id=account, origin=Kind.TRANSFER, entry_id=0, **each._asdict())
            for each in arriving
            if owed and program.penalty_vintages(year).has(each.vintage)
        ]
        if blocks:
            paid = serials_to_deduct(program, year=year, quantities={account: owed}, blocks=blocks)
            debts[account][year] -= count(paid[account])
            arriving = subtract(arriving, paid[account])
    return arriving
