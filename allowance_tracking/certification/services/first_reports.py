"""A new unit reports from its provisional certification, if that precedes its deadline."""

from datetime import datetime

from accounts.models import Source, Submission
from accounts.queries.participation import programs_of
from accounts.rights import Actor
from allowance_tracking.certification.queries.standings import standings_of
from allowance_tracking.certification.wording import day_of
from compliance.queries.obligations import obliged_units
from compliance.services.monitors import record_monitor_dates
from hgats.registry.clock import local_date


def bring_reports_forward(
    *, actor: Actor, submission: Submission | None, source: Source, now: datetime
) -> None:
    """Once all of a unit's systems are certified, state the day as its representative could.

    A later disapproval does not take it back: the reports have begun (§60.4174(d)(1)(ii)).
    """
    standings = standings_of(source, local_date(now))
    for program in programs_of(source.account):
        needed = [each for each in standings if program.allowance.pollutant in each.pollutants]
        for unit in obliged_units(program, source.units.all()):
            spell = unit.obligation.spells[-1] if unit.obligation.spells else None
            hours = [each.certified for each in needed if unit.key.unit_id in each.units]
            if not (spell and spell.is_later_unit and spell.commenced and hours) or None in hours:
                continue
            certified = day_of(max(filter(None, hours), default=0))
            stated = spell.monitors.provisionally_certified_on
            if certified >= spell.commenced and (stated is None or certified < stated):
                record_monitor_dates(
                    actor=actor,
                    program=program,
                    submission=submission,
                    unit=source.units.get(pk=unit.pk),
                    commenced=spell.commenced,
                    monitors=spell.monitors._replace(provisionally_certified_on=certified),
                    now=now,
                )
