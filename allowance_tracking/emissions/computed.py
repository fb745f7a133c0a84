"""What computing a quarter gives, ready to be kept."""

from dataclasses import dataclass, field

from allowance_tracking.certification.models import PlanRevision
from allowance_tracking.emissions.summary import Details, Summary
from hgats.monitoring.clock import END_OF_TIME

NO_REACH = -1
"""Of an EPA download, which has its mass already and rests on nothing in the registry."""


@dataclass(kw_only=True)
class Computed:
    faults: list[dict[str, object]] = field(default_factory=list)
    """With any of these, nothing else was computed."""
    notes: list[str] = field(default_factory=list)
    plan: PlanRevision | None = None
    files: dict[str, bytes] = field(default_factory=dict)
    """By the field that keeps it."""
    summary: Summary = field(default_factory=Summary)
    details: Details = field(default_factory=Details)
    reach: int = END_OF_TIME
