"""What a location's plan says of its fuels, SO₂, NOₓ and diluent."""

from collections import Counter
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from hgats.errors import quoted
from hgats.monitoring.fuel_names import table_1_row
from hgats.monitoring.gases.factors import (
    GREATEST_FACTOR,
    LEAST_FACTOR,
    TABLE_1,
    Analysis,
    fuel_name,
)
from hgats.monitoring.plan.stack import Bias, Moisture, StackMonitoring
from hgats.monitoring.toml_files import Moment
from hgats.program.validation import Record

Gas = Literal["so2", "nox", "co2", "o2"]
FuelName = Annotated[
    str, Field(max_length=40, pattern=r"^[^+]*\w[^+]*$"), AfterValidator(fuel_name)
]

_FFactor = Annotated[Decimal, Field(ge=LEAST_FACTOR, le=GREATEST_FACTOR, decimal_places=12)]
_Ppm = Annotated[Decimal, Field(gt=0, le=100_000, decimal_places=12)]
_Rate = Annotated[Decimal, Field(gt=0, le=100, decimal_places=6)]
_Share = Annotated[Decimal, Field(gt=0, le=1, decimal_places=12)]
_IN_ORDER = AfterValidator(lambda dated: tuple(sorted(dated, key=lambda each: each.start)))


class Determination(Record):
    """Site-specific factors, which hold from `start` on (appendix F §3.3.6)."""

    start: Moment
    samples: tuple[Analysis, ...] = Field(min_length=9)


class Fuel(Record):
    name: FuelName
    f_factor: _FFactor | None = None
    fc_factor: _FFactor | None = None
    determinations: Annotated[tuple[Determination, ...], _IN_ORDER] = Field((), max_length=500)
    keep_higher_factor: bool = False
    default_so2_lb_mmbtu: _Rate | None = None
    max_potential_so2_ppm: _Ppm | None = None
    max_potential_nox_ppm: _Ppm | None = None
    max_potential_nox_lb_mmbtu: _Rate | None = None
    max_potential_flow_scfh: Annotated[Decimal, Field(ge=1000, le=10**10)] | None = None

    @model_validator(mode="after")
    def _one_determination_at_a_time(self) -> Self:
        _each_once("a determination from", [each.start for each in self.determinations])
        return self


class Blend(Record):
    """Each fuel's fraction of the heat input, from `start` until the next blend (equation F-8)."""

    start: Moment
    shares: dict[FuelName, _Share]

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (whole := sum(self.shares.values())) != 1:
            raise ValueError(f"the shares add up to {whole}, and should add up to 1")
        return self


class GasMonitoring(StackMonitoring):
    fuel: FuelName | None = None
    fuels: tuple[Fuel, ...] = Field((), max_length=20)
    blends: Annotated[tuple[Blend, ...], _IN_ORDER] = ()
    worst_case_f_factor: bool = False
    fw_factor: _FFactor | None = None

    gases: tuple[Gas, ...] = ()
    diluent: Literal["co2", "o2", "none"] | None = None
    diluent_basis: Literal["wet", "dry"] | None = None
    diluent_cap: Literal["boiler", "turbine"] | None = None
    nox_mass: Literal["rate", "concentration", "fuel_flow"] | None = None
    nox_reported_in: Literal["lb_hr", "lb"] = "lb_hr"
    so2_bias_factor: Bias = Decimal(1)
    nox_bias_factor: Bias = Decimal(1)

    max_potential_so2_ppm: _Ppm | None = None
    max_potential_nox_ppm: _Ppm | None = None
    max_potential_nox_lb_mmbtu: _Rate | None = None
    max_potential_co2_pct: Annotated[Decimal, Field(gt=0, le=100, decimal_places=12)] | None = None
    min_potential_o2_pct: Annotated[Decimal, Field(ge=0, le=20, decimal_places=12)] | None = None
    max_potential_moisture_pct: Moisture | None = None

    fuel_specific: tuple[Literal[Gas, "flow", "moisture"], ...] = ()
    co_fired: Literal["separate", "highest"] = "separate"
    ozone_season_only: bool = False
    separate_ozone_season: bool = False
    add_on_controls: tuple[Literal["so2", "nox"], ...] = ()
    max_controlled: bool = False

    @property
    def has_flow(self) -> bool:
        """If not, its NOₓ rate goes with the heat input of metered fuel (§75.71(c)(2))."""
        return self.nox_mass != "fuel_flow"

    @cached_property
    def fuel_names(self) -> set[str]:
        """All that the plan mentions."""
        blended = (name for blend in self.blends for name in blend.shares)
        return {*(fuel.name for fuel in self.fuels), *blended, *filter(None, [self.fuel])}

    def fuel_named(self, name: str) -> Fuel:
        for fuel in self.fuels:
            if fuel.name == name:
                return fuel
        if table_1_row(name) not in TABLE_1:
            raise ValueError(
                f"the fuel {quoted(name)} is neither among the plan's fuels nor in appendix F's "
                f"table 1 ({', '.join(TABLE_1)})"
            )
        return Fuel(name=name)

    @model_validator(mode="before")
    @classmethod
    def _flow_only_if_monitored(cls, given: object) -> object:
        if isinstance(given, dict) and given.get("nox_mass") == "fuel_flow":
            return {"max_potential_flow_scfh": None, "gases": ["nox"]} | given
        return given

    @model_validator(mode="after")
    def _fuels_are_known(self) -> Self:
        _each_once("the fuel", [fuel.name for fuel in self.fuels])
        _each_once("a blend from", [blend.start for blend in self.blends])
        for name in sorted(self.fuel_names):
            self.fuel_named(name)
        return self

    @model_validator(mode="after")
    def _options_apply(self) -> Self:
        if not self.load_based and {"nox", "flow"} & {*self.fuel_specific}:
            raise ValueError("fuel_specific NOₓ and flow need load ranges (§75.33(c)(7), (d), (e))")
        if self.nox_mass == "rate" and self.diluent == "none":
            raise ValueError('nox_mass = "rate" needs a diluent')
        if not self.has_flow and self.diluent not in ("co2", "o2"):
            raise ValueError('nox_mass = "fuel_flow" needs diluent = "co2" or "o2"')
        if not self.has_flow and ("so2" in self.gases or "nox" not in self.gases):
            raise ValueError('with nox_mass = "fuel_flow", gases has "nox" and not "so2"')
        if self.max_controlled and not self.add_on_controls:
            raise ValueError("max_controlled is for a location with add_on_controls")
        if self.separate_ozone_season and "nox" not in self.add_on_controls:
            raise ValueError('separate_ozone_season is for add_on_controls = ["nox"]')
        return self


def _each_once(what: str, values: list[object]) -> None:
    for value, count in Counter(values).items():
        if count > 1:
            raise ValueError(f"{what} {value} is given {count} times")
