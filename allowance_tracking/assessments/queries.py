"""What the registry has already, that an assessment can use."""

from datetime import datetime

from accounts.models import Source
from allowance_tracking.assessments.subjects import SUBJECTS, Subject
from allowance_tracking.certification.models import PlanRevision
from allowance_tracking.certification.queries.plans import revision_for
from allowance_tracking.certification.queries.programs import has_mercury
from allowance_tracking.emissions.models import Result
from hgats.program.obligations import Period
from hgats.registry.clock import local_date


def subjects_for(source: Source) -> dict[str, Subject]:
    """Subpart Da is assessed only for its mercury limit."""
    return {name: each for name, each in SUBJECTS.items() if name != "da" or has_mercury(source)}


def revision_in_force(source: Source, now: datetime) -> PlanRevision | None:
    return revision_for(source, Period.of(local_date(now)))


def quarters_with_readings(source: Source) -> list[Result]:
    """In order: each quarter's computed draft, else what is certified. An EPA download has none."""
    results = source.results.brief()
    live = results.certified() | results.drafts().filter(status=Result.Status.COMPUTED)
    usable = live.exclude(readings_hash="").select_related("upload", "plan")
    found = {each.period: each for each in sorted(usable, key=lambda each: each.is_draft)}
    return [found[period] for period in sorted(found)]
