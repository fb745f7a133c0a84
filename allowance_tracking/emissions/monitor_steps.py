"""What representatives have to do about their monitors, with the units' own deadlines."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from accounts.models import Unit
from accounts.overview import Duty
from allowance_tracking.certification.advice import steps_due
from allowance_tracking.certification.standing import CertificationStatus
from allowance_tracking.certification.systems import FOR_FUEL
from compliance.queries.obligations import obliged_units


def steps_of(standings: Sequence[CertificationStatus]) -> list[list[Duty]]:
    """For each system. One whose units have all retired needs no tests (§60.4170(d)(4)(i))."""
    units = Unit.objects.filter(source__in={each.source.pk for each in standings})
    deadlines: dict[tuple[int, int], dict[str, date]] = defaultdict(dict)
    retired: dict[int, set[str]] = defaultdict(set)
    for program in {each.program.id: each.program for each in standings}.values():
        for unit in obliged_units(program, units):
            facility_id, unit_id = unit.key
            if spells := unit.obligation.spells:
                deadlines[program.id, facility_id][unit_id] = spells[-1].monitor_deadline
                if spells[-1].retired_on:
                    retired[facility_id].add(unit_id)
    found = []
    for each in standings:
        own = deadlines[each.program.id, each.source.pk]
        deadline = min((own[unit] for unit in each.units if unit in own), default=None)
        is_idle = bool(each.units) and retired[each.source.pk].issuperset(each.units)
        steps = steps_due(each, deadline, _days_since_loss(each))
        found.append([] if is_idle and not each.awaited else list(steps))
    return found


def _days_since_loss(standing: CertificationStatus) -> dict[date, bool]:
    if not standing.loss or standing.system.kind in FOR_FUEL:
        return {}
    from allowance_tracking.emissions.operating import certified_days  # It loads Polars.

    return certified_days(standing.source, standing.system.location, standing.loss.issued_on)
