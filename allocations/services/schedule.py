"""What the rule's dates bring about (§§60.4141, 60.4153)."""

from datetime import datetime

from allocations.models import Recordation


def record_after_deductions(*, control_period: int, now: datetime) -> list[Recordation]:
    """Record the main pools that wait for that year's deductions (§60.4153(c)).

    Call it once the run is complete. Calling it again records nothing twice.
    """
    # No State can submit allocations yet, so none waits.
    return []
