"""The guide to a plant's file of tests."""

from collections.abc import Iterator

from accounts.models import Source
from accounts.queries.participation import main_program
from allowance_tracking.certification.queries.programs import has_mercury
from allowance_tracking.certification.queries.standings import standings_of
from allowance_tracking.certification.views.parts import today
from hgats.monitoring.plan.pollutants import MEASURED
from hgats.tabular.guides import Cells, Guide


def results_guide(source: Source) -> Guide:
    """The template has the two rows of a daily calibration, for each monitor that has them."""
    from hgats.monitoring.guides.tables import OF_MERCURY, TESTS  # Polars is slow to load

    monitors: list[Cells] = [
        {"location": each.system.location, "parameter": each.system.parameter}
        for each in standings_of(source, today())
        if "seven_day_calibration" in each.required
    ]

    def rows() -> Iterator[Cells]:
        for monitor in monitors:
            for level in ("zero", "high"):
                yield {**plant, **monitor, "kind": "daily_calibration", "level": level}

    plant, usual = {"facility_id": source.pk}, main_program(source.account).allowance.pollutant
    first = monitors[0] if monitors else {"location": "1", "parameter": MEASURED[usual].parameter}
    hidden = () if has_mercury(source) else OF_MERCURY
    return TESTS.guide({**plant, **first, "date": today()}, hidden=hidden, rows=rows)
