"""What each source and unit was allocated for a control period, here or in another registry.

A share that waits for its account counts: it can go to nobody else.
"""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from django.db.models import Sum

from allocations.models import BUDGETED, AllocatedElsewhere, Recordation, Share
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program


@dataclass
class SourceAllocation:
    """The first three are named as the pools are."""

    main: int = 0
    set_aside: int = 0
    supplemental: int = 0
    imported: int = 0
    """From all the pools that were recorded elsewhere."""

    @property
    def total(self) -> int:
        return self.main + self.set_aside + self.supplemental + self.imported


def source_allocations(
    program: Program, year: int, states: Collection[str] | None = None
) -> dict[int, SourceAllocation]:
    """By facility ID. Any other source has an empty one."""
    shares = Share.objects.of(program).filter(recordation__vintage=year)
    imported = AllocatedElsewhere.objects.of(program).filter(vintage=year)
    if states is not None:
        shares = shares.filter(recordation__state__in=states)
        imported = imported.filter(source__state__in=states)
    found: dict[int, SourceAllocation] = defaultdict(SourceAllocation)
    pools = shares.values_list("facility_id", "recordation__pool")
    for facility_id, pool, total in pools.annotate(total=Sum("allowances")):
        setattr(found[facility_id], pool, total)
    for facility_id, total in imported.values_list("source", "allowances"):
        found[facility_id].imported = total
    return found


def unit_allocations(program: Program, year: int, state: str) -> Counter[UnitKey]:
    """From the budget's pools that were recorded here."""
    shares = Share.objects.of(program).filter(
        recordation__vintage=year, recordation__state=state, recordation__pool__in=BUDGETED
    )
    found = Counter[UnitKey]()
    for share in shares:
        found[share.key] += share.allowances
    return found


def recorded_elsewhere(program: Program) -> dict[tuple[str, int], int | None]:
    """For each State and vintage with such a pool, its sources' sum, if that is known."""
    pools = Recordation.objects.of(program).filter(is_elsewhere=True)
    if not (keys := set(pools.values_list("state", "vintage"))):
        return {}
    groups = AllocatedElsewhere.objects.of(program).values_list("source__state", "vintage")
    sums = {(state, year): n for state, year, n in groups.annotate(n=Sum("allowances"))}
    return {key: sums.get(key) for key in keys}


def unknown_allocations(program: Program, year: int) -> set[str]:
    """The States for which `source_allocations` may be too low."""
    totals = recorded_elsewhere(program).items()
    return {state for (state, vintage), total in totals if vintage == year and total is None}
