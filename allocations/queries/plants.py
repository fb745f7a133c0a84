"""What a plant's units have been allocated."""

from typing import NamedTuple

from accounts.models import Source
from allocations.models import Draft, Line, Share
from hgats.program.parameters import Program


class Allocated(NamedTuple):
    """A share, with or without a draft's line behind it, or a line that is only submitted."""

    program: Program
    vintage: int
    pool: str
    unit_id: str
    allowances: int
    share: Share | None
    line: Line | None

    @property
    def status(self) -> str:
        if self.share is None:
            return "submitted"
        return "recorded" if self.share.recorded_at else "waiting"


def allocated_to(program: Program, source: Source) -> list[Allocated]:
    lines = (
        Line.objects.of(program)
        .filter(facility_id=source.pk, draft__state=source.state, draft__status__in=Draft.IN_FORCE)
        .select_related("draft")
    )
    by_key = {(each.draft.year, each.draft.pool, each.unit_id): each for each in lines}
    shares = Share.objects.of(program).filter(
        facility_id=source.pk, recordation__state=source.state
    )
    found = []
    for share in shares.select_related("recordation"):
        key = share.recordation.vintage, share.recordation.pool, share.unit_id
        found.append(Allocated(program, *key, share.allowances, share, by_key.pop(key, None)))
    found += [Allocated(program, *key, line.allowances, None, line) for key, line in by_key.items()]
    return sorted(found, key=lambda each: each[1:4])
