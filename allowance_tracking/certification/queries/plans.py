"""Which monitoring plan holds in which quarter."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from accounts.models import Source
from allowance_tracking.certification.files import kept
from allowance_tracking.certification.models import PlanRevision
from allowance_tracking.certification.queries.programs import has_mercury
from hgats.monitoring.plan import Plan
from hgats.monitoring.plan.pollutants import without_mercury
from hgats.monitoring.toml_files import read_toml
from hgats.program.obligations import Period


def in_force(revisions: Iterable[PlanRevision]) -> list[PlanRevision]:
    """Those of a source's revisions that still hold for some quarter, in the order of time."""
    found: list[PlanRevision] = []
    for revision in sorted(revisions, key=lambda each: each.number):
        found = [each for each in found if each.effective < revision.effective] + [revision]
    return found


def holds(revision: PlanRevision, holding: Sequence[PlanRevision]) -> str:
    """For how long, in words. `holding` is what `in_force` gives."""
    if revision not in holding:
        return "Replaced"
    later = holding[holding.index(revision) + 1 :]
    return f"Through {later[0].effective.previous}" if later else "Until it is revised"


def revisions_of(source: Source) -> list[PlanRevision]:
    return in_force(PlanRevision.objects.filter(source=source))


def revision_for(source: Source, quarter: Period) -> PlanRevision | None:
    return next((r for r in reversed(revisions_of(source)) if r.effective <= quarter), None)


def plan_of(revision: PlanRevision) -> Plan:
    return _read(revision, revision.hash)


def as_applied(plan: Plan, source: Source) -> Plan:
    """What a plan says of mercury is passed over at a plant that is in no such program."""
    return plan if has_mercury(source) else without_mercury(plan)


@lru_cache(maxsize=256)
def _read(revision: PlanRevision, _hash: str) -> Plan:
    """Not by `read_plan`, whose search for slips must not shut out what was once signed."""
    return read_toml(kept(revision), Plan)
