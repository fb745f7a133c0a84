"""Counting the imported vintages' pools as recorded, but for those that are still to come."""

from collections.abc import Collection, Mapping
from datetime import datetime

from accounts.rights import Actor
from allocations.models import Pool, Recordation
from allocations.queries.dates import pools_of
from allocations.services.elsewhere import record_elsewhere
from allowance_tracking.importing.downloads.rows import Downloads
from allowance_tracking.importing.queries.openings import opened_vintages
from allowance_tracking.importing.report import Report, VintagePool
from hgats.errors import BadInput
from hgats.program.parameters import Program
from hgats.registry.state import program_named
from hgats.wording import listed


def record_pools(
    *,
    actor: Actor,
    found: Downloads,
    to_come: Collection[VintagePool],
    earlier: Mapping[Program, Collection[int]],
    report: Report,
    now: datetime,
) -> None:
    """A vintage that came in `earlier` keeps its answer, unless one of its pools is named."""
    unmet = set(to_come)
    for program in map(program_named, found.programs):
        code, before, changed = program.code, _elsewhere(program), []
        allocated = {
            row.holder.facility_id or 0: row.allocated
            for row in found.results_of(code)
            if row.allocated is not None
        }
        for vintage in _vintages(program, found):
            own = {
                each
                for each in to_come
                if (each.program or code, each.vintage) == (code, vintage)
                and each.pool in pools_of(program)
            }
            unmet -= own
            has_changed = record_elsewhere(
                actor=actor,
                program=program,
                vintage=vintage,
                states=() if vintage in earlier[program] and not own else None,
                to_come=[Pool(each.pool) for each in own] or None,
                allocated=allocated if vintage == found.year_of(code) else None,
                now=now,
            )
            if has_changed or (own and vintage not in earlier[program]):
                changed.append(vintage)
        after = _elsewhere(program)
        report.pools += [VintagePool(code, *each) for each in sorted(after - before)]
        if changed:
            still = [
                f"the {pool.label.lower()} of {vintage}"
                for vintage in changed
                for pool in pools_of(program)
                if (vintage, pool) not in after and not _is_here(program, vintage, pool)
            ]
            but = f", but for {listed(still)}" if still else ""
            report.recorded.append(
                f"{code}: the pools of {listed(changed)} count as recorded{but}."
            )
    if unmet:
        raise BadInput(
            f"These files bring no vintage with the pool {listed(sorted(map(str, unmet)))}."
        )


def _vintages(program: Program, found: Downloads) -> list[int]:
    """A later year's results bring no allowances, so its pools are still this registry's."""
    first, year = program.first_control_period, found.year_of(program.code)
    vintages = {each.serials.vintage for each in found.holdings_of(program.code)}
    came_in = {first, *opened_vintages(program)}
    return sorted(each for each in came_in if each >= first and each in {*vintages, year})


def _elsewhere(program: Program) -> set[tuple[int, str]]:
    pools = Recordation.objects.of(program).filter(is_elsewhere=True)
    return set(pools.values_list("vintage", "pool"))


def _is_here(program: Program, vintage: int, pool: Pool) -> bool:
    return Recordation.objects.of(program).filter(vintage=vintage, pool=pool).exists()
