"""A quarter's files to fill in, with the columns that the plant's plan needs."""

from collections.abc import Iterator
from itertools import islice

from accounts.models import Source
from allowance_tracking.certification.queries.plans import as_applied, plan_of, revision_for
from allowance_tracking.certification.queries.programs import has_mercury
from hgats.monitoring.clock import hours_of, start_of
from hgats.monitoring.files.hourly import columns_for
from hgats.monitoring.files.large import KEYS
from hgats.monitoring.fuels import files as fuels
from hgats.monitoring.mercury.traps import files as traps
from hgats.program.obligations import Period
from hgats.tabular.writing import csv_lines

_KEYS = [column.name for column in KEYS]
_EXAMPLE = {
    **{"operating_time": "1.00", "gross_load_mw": 300, "flow_scfh": 45_000_000},
    **{"hg_ugscm": "2.1", "moisture_pct": "8.5", "so2_ppm": "120.0", "nox_ppm": "85.0"},
    **{"co2_pct": "11.5", "o2_pct": "6.0", "operational_bin": 1, "fuel_flow": 9000},
    **dict.fromkeys(("controls_ok", "so2_controls_ok", "nox_controls_ok"), "yes"),
}

Row = dict[str, object]


class Blanks:
    """An operating time is left empty, so that no hour passes as idle unless it is said to be."""

    def __init__(self, source: Source, period: Period) -> None:
        self.source, self.period = source, period
        revision = revision_for(source, period)
        self.plan = as_applied(plan_of(revision), source) if revision else None

    def template(self, role: str) -> str:
        return _csv(self._columns(role), self._rows(role))

    def example(self) -> str:
        role = "flows" if self.plan and self.plan.metered and not self.plan.location else "hours"
        return _csv(self._columns(role), (row | _EXAMPLE for row in islice(self._rows(role), 2)))

    def _columns(self, role: str) -> list[str]:
        if role == "traps":
            return [column.name for column in traps.COLUMNS]
        if role == "samples":
            return [*_KEYS[:2], "fuel", "date", *(n for n in fuels.RESULTS if n != "carbon_pct")]
        if role == "flows":
            has_curve = self.plan and any(at.nox_curve for at in self.plan.metered)
            flags = ["nox_parameters_ok", "controls_ok"] if has_curve else []
            return [*_KEYS, "fuel", "fuel_time", "fuel_flow", "gross_load_mw", *flags]
        if self.plan:
            return [*_KEYS, *columns_for(self.plan)]
        gases = ["hg_ugscm"] if has_mercury(self.source) else ["so2_ppm", "nox_ppm", "co2_pct"]
        return [*_KEYS, "gross_load_mw", *gases, "flow_scfh", "moisture_pct"]

    def _rows(self, role: str) -> Iterator[Row]:
        for lead in self._leads(role):
            for start in map(start_of, hours_of(self.period)):
                yield {
                    "facility_id": self.source.pk,
                    "date": start.date(),
                    "hour": start.hour,
                } | lead

    def _leads(self, role: str) -> list[Row]:
        plan = self.plan
        if role == "flows" and plan:
            fed = sorted({unit for at in plan.metered for unit in at.units})
            meters: list[Row] = [
                {"location": at.id, "fuel": at.fuel[0].name} for at in plan.metered
            ]
            return meters + [{"location": unit} for unit in fed]
        if role != "hours":
            return []
        if not plan:
            return [{"location": unit.identifier} for unit in self.source.units.all()]
        return [{"location": key.location} for key in plan.locations | plan.units]


def _csv(columns: list[str], rows: Iterator[Row]) -> str:
    return "".join(csv_lines(columns, ([row.get(name) for name in columns] for row in rows)))
