"""A guide to each of a quarter's files, with the columns that the plant's plan needs."""

from collections.abc import Iterator
from functools import partial

from accounts.models import Source
from allowance_tracking.certification.queries.plans import as_applied, plan_of, revision_for
from allowance_tracking.certification.queries.programs import has_mercury
from hgats.monitoring.clock import hours_of, start_of
from hgats.monitoring.files.hourly import columns_for
from hgats.monitoring.guides import tables
from hgats.program.obligations import Period
from hgats.tabular.guides import Cells, Guide


class Blanks:
    """An operating time is left empty, so that no hour passes as idle unless it is said to be."""

    def __init__(self, source: Source, period: Period) -> None:
        self.source, self.period = source, period
        revision = revision_for(source, period)
        self.plan = as_applied(plan_of(revision), source) if revision else None
        self.metered = self.plan.metered if self.plan else ()

    def guide(self, role: str) -> Guide:
        day = self.period.first_day
        leads = self._meters() if role in ("flows", "samples") else self._locations(role)
        place: Cells = {"facility_id": self.source.pk, "location": "1", "date": day}
        place, rows = {**place, **(leads[0] if leads else {})}, partial(self._rows, leads)
        if role == "traps":
            return tables.TRAPS.guide({**place, "start_date": day, "end_date": day})
        if role == "samples":
            is_oil = self.metered and self.metered[0].fuel[0].phase == "oil"
            return tables.SAMPLES.guide({**place, **(tables.OF_OIL if is_oil else {})})
        if role == "flows":
            has_curve = any(at.nox_curve for at in self.metered)
            flags = ["nox_parameters_ok", "controls_ok"] if has_curve else []
            only = ["fuel", "fuel_time", "gross_load_mw", *flags]
            return tables.FLOWS.guide(place, only=only, rows=rows)
        return tables.HOURS.guide(place, only=self._readings(), rows=rows)

    def _readings(self) -> list[str]:
        if self.plan:
            return columns_for(self.plan)
        gases = ["hg_ugscm"] if has_mercury(self.source) else ["so2_ppm", "nox_ppm", "co2_pct"]
        return ["gross_load_mw", *gases, "flow_scfh", "moisture_pct"]

    def _rows(self, leads: list[Cells]) -> Iterator[Cells]:
        for lead in leads:
            for start in map(start_of, hours_of(self.period)):
                when = {"date": start.date(), "hour": start.hour}
                yield {"facility_id": self.source.pk, **when, **lead}

    def _meters(self) -> list[Cells]:
        fed = sorted({unit for at in self.metered for unit in at.units})
        meters: list[Cells] = [{"location": at.id, "fuel": at.fuel[0].name} for at in self.metered]
        return meters + [{"location": unit} for unit in fed]

    def _locations(self, role: str) -> list[Cells]:
        if not (plan := self.plan):
            return [{"location": unit.identifier} for unit in self.source.units.all()]
        if role == "traps":
            return [{"location": at.id} for at in plan.location if at.method == "sorbent_trap"]
        return [{"location": key.location} for key in plan.locations | plan.units]
