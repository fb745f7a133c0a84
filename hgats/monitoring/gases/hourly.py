"""Adds a batch's gases and heat input to its outcome."""

from functools import cached_property

import numpy as np
import polars as pl

from hgats.monitoring.arrays import MISSING, Array, Factor
from hgats.monitoring.batch import Batch
from hgats.monitoring.bias import adjusted, bias_factors
from hgats.monitoring.exact import scaled
from hgats.monitoring.gases import equations, factors
from hgats.monitoring.gases.equations import AIR, LEAST_HEAT, SO2_RATE_PLACES, WHOLE
from hgats.monitoring.gases.faults import refuse_hours
from hgats.monitoring.gases.firing import FACTOR_PLACES, Firing
from hgats.monitoring.gases.history import fill
from hgats.monitoring.gases.monitors import Monitors
from hgats.monitoring.gases.nox import WETTER_IS_HIGHER, WITH_MOISTURE, measured_rate, rate_equation
from hgats.monitoring.gases.periods import NOX_POUNDS
from hgats.monitoring.hours import PLACES
from hgats.monitoring.missing_data.procedures import (
    TABLE_1,
    TABLE_1_LESSER,
    TABLE_2,
    TABLE_3,
    Procedure,
)
from hgats.monitoring.outcome import Outcome
from hgats.monitoring.series import Series
from hgats.monitoring.stack_gas import moisture_series
from hgats.monitoring.status import Parameter


def add_gases(outcome: Outcome, monitors: Monitors) -> None:
    gases = _Gases(outcome, monitors)
    if outcome.batch.plan.has_flow:
        _add_masses(gases, monitors)
    else:
        gases.add_nox_rate(monitors.diluent or "")
    if monitors.diluent and outcome.batch.has("fuel"):
        outcome.words["fuel"] = lambda: outcome.batch.words("fuel").cast(pl.String)


def _add_masses(gases: "_Gases", monitors: Monitors) -> None:
    if monitors.diluent:
        gases.add_heat_input(monitors.diluent)
    if monitors.co2 or monitors.diluent:
        gases.add_co2()
    if monitors.so2 or monitors.diluent:
        gases.add_so2()
    if monitors.nox:
        gases.add_nox()


class _Gases:
    def __init__(self, outcome: Outcome, monitors: Monitors) -> None:
        self.outcome, self.monitors = outcome, monitors
        self.batch, self.plan = outcome.batch, outcome.batch.plan
        self.wet = self.plan.basis == "wet"
        self.wet_co2 = (self.plan.diluent_basis or self.plan.basis) == "wet"

    @property
    def flow(self) -> Array:
        return self.outcome.series["flow_scfh"].values

    @property
    def nox_procedure(self) -> Procedure:
        return TABLE_2 if self.plan.load_based else TABLE_3

    @cached_property
    def firing(self) -> Firing:
        return Firing(self.batch)

    @cached_property
    def f(self) -> Factor:
        return self._factor("f_factor")

    @cached_property
    def fc(self) -> Factor:
        return self._factor("fc_factor")

    @cached_property
    def dry(self) -> Array:
        if "moisture_pct" not in self.outcome.series:
            self.outcome.series["moisture_pct"] = moisture_series(self.batch)
        return WHOLE - self.outcome.series["moisture_pct"].values

    def to_wet(self, wet: bool) -> Factor:
        return WHOLE if wet else self.dry

    def add_heat_input(self, column: str) -> None:
        diluent, wet = self._diluent(column), self.monitors.wet_diluent
        if column == "co2_pct":
            heat = equations.heat_from_co2(self.flow, diluent.values, self.to_wet(wet), self.fc)
            self._put("heat_input_mmbtu_hr", heat, "F-15" if wet else "F-16")
            return
        if wet:
            used = equations.oxygen_used(diluent.values, self.dry)
            heat = equations.heat_from_o2(self.flow, used, self.f)
            heat[heat == 0] = LEAST_HEAT
        else:
            heat = equations.heat_from_o2(self.flow, (AIR - diluent.values) * self.dry, self.f)
            airy = diluent.values >= AIR
            if not self.plan.diluent_cap:
                cause = (
                    "O₂ is 20.9 percent or more, so equation F-18 gives no heat input; empty the "
                    "cell if the reading is not valid, or give the plan a diluent_cap"
                )
                refuse_hours(self.batch, airy & diluent.assured, column, cause)
            heat[airy] = LEAST_HEAT
        self._put("heat_input_mmbtu_hr", heat, "F-17" if wet else "F-18")

    def add_co2(self) -> None:
        if self.monitors.co2:
            co2, wet = self._diluent("co2_pct"), self.wet_co2
        else:
            co2, wet = self._co2_from_o2(self.monitors.diluent or ""), self.monitors.wet_diluent
        tons = equations.mass_rate(equations.CO2, co2.values, self.flow, self.to_wet(wet))
        self._put("co2_tons_hr", tons, "F-11" if wet else "F-2")

    def add_so2(self) -> None:
        """Hours under equation F-23 are no hours of the monitor's at all (§75.30(d)(3))."""
        defaults: Factor = 0
        if any(fuel.default_so2_lb_mmbtu for at in self.batch.locations for fuel in at.fuels):
            defaults = self.firing.each(lambda burn: scaled(burn.default_so2 or 0, SO2_RATE_PLACES))
        equation = "F-1" if self.wet else "F-2"
        if not np.any(defaults):
            if self.monitors.so2:
                self._put("so2_lb_hr", self._monitored_so2(self.batch, slice(None)), equation)
            return
        by_default = np.broadcast_to(np.greater(defaults, 0), self.batch.size)
        if not self.monitors.diluent:
            cause = "equation F-23 needs heat input, and there is no CO₂ or O₂ to give it"
            refuse_hours(self.batch, by_default, "default_so2_lb_mmbtu", cause)
        heat = self.outcome.rates["heat_input_mmbtu_hr"]
        pounds = equations.mass_from_heat(defaults, SO2_RATE_PLACES, heat)
        if len(rows := np.flatnonzero(~by_default)):
            self.outcome.rows["so2_ppm"] = rows
            pounds[rows] = self._monitored_so2(self.batch.only(~by_default), rows)
        self.outcome.rates["so2_lb_hr"] = pounds
        self.outcome.by_equation("so2_lb_hr", equation, (by_default, "F-23"))

    def add_nox_rate(self, column: str) -> Series:
        rate = self.outcome.series["nox_lb_mmbtu"] = self._nox_rate(column)
        fill(rate, "nox_lb_mmbtu", self.nox_procedure)
        return rate

    def add_nox(self) -> None:
        if column := self.monitors.diluent:
            rate = self.add_nox_rate(column)
        if column and self.plan.nox_mass != "concentration":
            heat = self.outcome.rates["heat_input_mmbtu_hr"]
            pounds = equations.mass_from_heat(rate.values, PLACES["nox_lb_mmbtu"], heat)
            self._put("nox_lb_hr", pounds, "F-24a")
            self._add_nox_pounds("F-24", nox_lb_mmbtu=rate.values, heat_input_mmbtu_hr=heat)
            return
        ppm = self.outcome.series["nox_ppm"] = _adjusted(self.batch, "nox")
        fill(ppm, "nox_ppm", self.nox_procedure)
        pounds = equations.mass_rate(equations.NOX, ppm.values, self.flow, self.to_wet(self.wet))
        self._put("nox_lb_hr", pounds, "F-26a" if self.wet else "F-26b")
        self._add_nox_pounds("F-26c", nox_lb_hr=pounds)

    def _add_nox_pounds(self, equation: str, **rates: Array) -> None:
        if self.plan.nox_reported_in == "lb":
            places, time = sum(PLACES[name] for name in rates), self.batch.operating_time
            pounds = equations.pounds_of_the_hour([*rates.values()], places, time)
            self._put(NOX_POUNDS, pounds, equation)

    def _monitored_so2(self, batch: Batch, rows: Array | slice) -> Array:
        so2 = self.outcome.series["so2_ppm"] = _adjusted(batch, "so2")
        fill(so2, "so2_ppm", TABLE_1)
        dry = WHOLE if self.wet else self.dry[rows]
        return equations.mass_rate(equations.SO2, so2.values, self.flow[rows], dry)

    def _nox_rate(self, column: str) -> Series:
        """An hour is missing when either monitor's is. The bias factor applies to the rate."""
        batch, diluent = self.batch, self._diluent(column)
        nox = Series(batch, "nox", batch.column("nox_ppm").astype(np.int64))
        nox.assured &= diluent.assured
        nox.uncertified |= diluent.uncertified
        equation = rate_equation(self.plan, self.monitors)
        dry: Factor = WHOLE
        if equation in WETTER_IS_HIGHER and self.plan.default_moisture_pct is None:
            water = self.outcome.series["nox_moisture_pct"] = moisture_series(batch, greater=True)
            dry = WHOLE - water.values
        elif equation in WITH_MOISTURE:
            dry = self.dry
        if equation == "19-2":
            factor = batch.each(lambda at: scaled(at.fw_factor or 0, FACTOR_PLACES))
        else:
            factor = self.fc if column == "co2_pct" else self.f
        rate = measured_rate(equation, nox, diluent, column, factor, dry)
        self.outcome.inputs["nox_reading"] = lambda: np.where(nox.assured, rate.values, MISSING)
        self.outcome.inputs["nox_ppm_reading"] = lambda: batch.column("nox_ppm")
        variant = f"{equation}D" if equation in ("19-3", "19-5") else equation
        self.outcome.by_equation("nox_lb_mmbtu", equation, (rate.capped, variant))
        nox.values = adjusted(np.maximum(rate.values, 0), bias_factors(batch, "nox"))
        return nox

    def _diluent(self, column: str) -> Series:
        if column not in self.outcome.series:
            carbon = column == "co2_pct"
            readings = self.batch.column(column).astype(np.int64)
            series = Series(self.batch, "co2" if carbon else "o2", readings)
            fill(series, column, TABLE_1 if carbon else TABLE_1_LESSER)
            self.outcome.series[column] = series
        return self.outcome.series[column]

    def _co2_from_o2(self, column: str) -> Series:
        """Only measured O₂ is converted; the other hours are missing CO₂ (§75.35)."""
        o2, wet = self.outcome.series[column], self.monitors.wet_diluent
        terms = (self.dry if wet else WHOLE, self.f, self.fc)

        def converted(oxygen: Array, rows: Array | slice) -> Array:
            dry, f, fc = (term if isinstance(term, int) else term[rows] for term in terms)
            return equations.co2_from_o2(equations.oxygen_used(oxygen, dry), f, fc)

        def by_least_o2(rows: Array) -> Array:
            return converted(self.batch.planned("min_potential_o2_pct", 1, rows), rows)

        co2 = self.outcome.series["co2_pct"] = Series(
            self.batch, "o2", converted(o2.values, slice(None))
        )
        co2.assured = o2.assured
        planned = self.plan.max_potential_co2_pct is not None
        fill(co2, "co2_pct", TABLE_1, potential=None if planned else by_least_o2)
        self.outcome.by_equation("co2_pct", "F-14b" if wet else "F-14a")
        return co2

    def _factor(self, name: factors.Factor) -> Factor:
        return self.firing.each(lambda burn: scaled(burn.factor(name).value, FACTOR_PLACES))

    def _put(self, column: str, values: Array, equation: str) -> None:
        self.outcome.rates[column] = values
        self.outcome.by_equation(column, equation)


def _adjusted(batch: Batch, gas: Parameter) -> Series:
    return Series(batch, gas, adjusted(batch.column(f"{gas}_ppm"), bias_factors(batch, gas)))
