"""How other parameters would contradict what this app has recorded."""

from collections.abc import Iterator

from accounts.queries.participation import sources_in
from allowance_tracking.certification.models import Application
from hgats.program.parameters import Program


def objections(*, old: Program, new: Program) -> Iterator[str]:
    if Application.objects.filter(source__in=sources_in(old)).exists():
        for name in ("application_days", "review_days", "retest_operating_days"):
            if getattr(old.monitoring, name) != getattr(new.monitoring, name):
                yield f"monitoring.{name}: certification applications have been made under it"
