"""Recording a pool that the registry itself has worked out, and keeping its working."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from accounts.rights import Actor, require_administrator
from allocations.models import Draft, Pool, Recordation
from allocations.services.deciding import announce
from allocations.services.drafts import Worked, keep_with_lines
from allocations.services.recordation import record_allocation
from hgats.errors import Refused
from hgats.program.digests import digest
from hgats.program.parameters import Program
from hgats.program.steps import Step
from hgats.registry.transactions import atomic


class NotAsReviewed(Refused):
    pass


@dataclass(frozen=True, kw_only=True)
class WorkedPool:
    """A preview: decided, and not written."""

    program: Program
    state: str
    year: int
    pool: Pool
    method: Draft.Method
    steps: Sequence[Step]
    units: Sequence[Worked]
    names: Mapping[int, str] = field(default_factory=dict)

    @property
    def allowances(self) -> int:
        return sum(each.allowances for each in self.units)

    @property
    def digest(self) -> str:
        return digest(repr((self.steps, self.units)))

    def require_as(self, reviewed: str | None) -> None:
        if reviewed is not None and reviewed != self.digest:
            raise NotAsReviewed("The figures are not those that you were shown. Check them again.")


@atomic()
def record_worked(*, actor: Actor, worked: WorkedPool, now: datetime) -> Draft:
    """For a pool of the budget. The caller worked it out under the registry's lock."""
    require_administrator(actor)
    recordation = record_allocation(
        actor=actor,
        program=worked.program,
        state=worked.state,
        vintage=worked.year,
        pool=worked.pool,
        allowances={each.unit: each.allowances for each in worked.units if each.allowances},
        may_wait=True,
        now=now,
    )
    draft = keep_working(worked, recordation)
    announce([draft], now)
    return draft


def keep_working(worked: WorkedPool, recordation: Recordation) -> Draft:
    draft = Draft(
        program_id=worked.program.id,
        state=worked.state,
        year=worked.year,
        pool=worked.pool,
        method=worked.method,
        status=Draft.Status.RECORDED,
        created_at=recordation.recorded_at,
        submitted_at=recordation.recorded_at,
        recordation=recordation,
    )
    keep_with_lines(draft, worked.steps, worked.units, worked.names)
    return draft
