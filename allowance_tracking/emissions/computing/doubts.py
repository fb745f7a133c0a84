"""The readings that a signer must confirm by name."""

from collections.abc import Iterator

from allowance_tracking.certification.wording import hour_text
from allowance_tracking.emissions.computing.passes import Pass
from allowance_tracking.emissions.summary import Summary
from compliance.queries.report_review import doubt_name
from hgats.monitoring.implausible import implausible_columns
from hgats.monitoring.plan.pollutants import MEASURED
from hgats.program.obligations import Period
from hgats.program.plausibility import Doubt


def of_hours(done: Pass, period: Period, summary: Summary) -> Iterator[Doubt]:
    gases = {MEASURED[each.program.allowance.pollutant].parameter for each in summary.programs}
    for key, frame in done.hours.items():
        found = implausible_columns(frame, done.plan.locations[key], hour_text, gases)
        for column, cause in found.items():
            yield Doubt(
                doubt_name(done.source.account_id, key.location, period, column),
                f"Location {key.location}, {period}: {cause}",
            )
