"""What the plan says of a unit or common pipe whose fuel is metered (appendices D, E and G)."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from hgats.monitoring.fuel_names import OR_SYNONYM, Oil
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan.identified import Identified
from hgats.monitoring.toml_files import Id, Moment, Positive
from hgats.program.validation import Record
from hgats.tabular.cells import keyword

Coal = Literal["anthracite", "bituminous", "subbituminous", "lignite"]
Gas = Literal[
    "pipeline_natural_gas",
    "natural_gas",
    "landfill_gas",
    "refinery_gas",
    "butane",
    "propane",
    "other_gas",
]
Phase = Literal["oil", "gas", "coal"]
Sampling = Literal["hourly", "daily", "weekly", "monthly", "yearly", "lot"]
Property = Literal[
    "sulfur_pct", "sulfur_gr_hscf", "gcv_btu_lb", "gcv_btu_hscf", "density_lb_gal", "carbon_pct"
]

MAX_FLOW = 2_000_000
SORBENT = "sorbent"
Flow = Annotated[Positive, Field(le=MAX_FLOW)]
Percent = Annotated[Decimal, Field(ge=0, le=100, decimal_places=12)]

_UNITS = {"gas": ("hscf",), "oil": ("lb", "kg", "ton", "gal", "bbl", "scf", "m3"), "coal": ("ton",)}


class MeteredFuel(Record):
    name: Annotated[str, Field(min_length=1, max_length=40)]
    kind: Annotated[Literal[Oil, Gas, Coal], OR_SYNONYM]
    flow_unit: Literal["hscf", "lb", "kg", "ton", "gal", "bbl", "scf", "m3"]
    recorded_as: Literal["rate", "hourly_total", "daily_total"] = "rate"
    max_flow: Flow | None = None
    upper_range_value: Flow | None = None
    sampling: Sampling
    sulfur_sampling: Sampling | None = None
    value_used: Literal["latest", "highest_of_30", "highest_previous_year", "contract"] = "latest"
    contract: dict[Property, Positive] = Field(default_factory=dict)
    default_so2_lb_mmbtu: Positive | None = None
    fc_factor: Positive | None = None
    density_lb_hscf: Positive | None = None
    max_potential_nox_lb_mmbtu: Annotated[Positive, Field(le=100)] | None = None

    @cached_property
    def phase(self) -> Phase:
        if self.kind in get_args(Oil):
            return "oil"
        return "gas" if self.kind in get_args(Gas) else "coal"

    @property
    def max_potential_flow(self) -> Decimal | None:
        """Appendix D §2.4.2.1."""
        return self.max_flow and min(self.max_flow, self.upper_range_value or self.max_flow)

    def has(self, name: Property) -> bool:
        return name == "carbon_pct" or name.endswith("hscf") == (self.phase == "gas")

    @model_validator(mode="before")
    @classmethod
    def _named_for_its_kind(cls, given: Any) -> Any:
        return {"name": str(given.get("kind")), **given} if isinstance(given, dict) else given

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.flow_unit not in _UNITS[self.phase]:
            raise ValueError(f"flow_unit for {self.phase} is {' or '.join(_UNITS[self.phase])}")
        if self.recorded_as == "daily_total" and self.phase != "coal":
            raise ValueError("only coal is recorded as a daily_total")
        if self.value_used == "highest_of_30" and (self.phase, self.sampling) != ("oil", "daily"):
            raise ValueError("highest_of_30 is for oil that is sampled daily")
        if bool(self.contract) != (self.value_used == "contract"):
            raise ValueError('contract and value_used = "contract" go together')
        for name in self.contract:
            if not self.has(name):
                raise ValueError(f"{name} is not a property of {self.phase}")
        if self.default_so2_lb_mmbtu and self.kind not in ("pipeline_natural_gas", "natural_gas"):
            raise ValueError("default_so2_lb_mmbtu is for natural gas (appendix D §3.3.2)")
        if keyword(self.name) in ("", SORBENT):
            raise ValueError(f"a fuel's name has a letter or digit, and is not {SORBENT}")
        return self


class Sorbent(Record):
    """Calcium carbonate, unless the plan says otherwise."""

    molecular_weight: Positive = Decimal(100)
    moles_co2_per_mole: Positive = Decimal(1)


class Metered(Identified):
    fuel: tuple[MeteredFuel, ...] = Field(min_length=1, max_length=20)
    certified: Moment | None = None
    max_load_mw: Annotated[Decimal, Field(ge=Decimal("0.001"), le=10**5)] | None = None
    heat_input_only: bool = False
    co2: Literal["heat_input", "carbon"] = "heat_input"
    sorbent: Sorbent | None = None
    units: tuple[Id, ...] = ()
    apportion_by: Literal["load", "steam_load", "fuel_flow"] = "load"
    peaking: bool = False
    simplified_missing_flow: bool = False
    nox_curve: bool = False
    nox_controls: bool = False
    max_heat_input_mmbtu_hr: Positive | None = None
    capacity_factors_pct: dict[int, Percent] = Field(default_factory=dict)

    @property
    def served(self) -> list[LocationKey]:
        return [LocationKey(self.facility_id, unit) for unit in self.units]

    @property
    def has_coal(self) -> bool:
        return any(fuel.phase == "coal" for fuel in self.fuel)

    def fuel_named(self, name: str) -> MeteredFuel | None:
        return self._fuels.get(keyword(name))

    @cached_property
    def _fuels(self) -> dict[str, MeteredFuel]:
        return {keyword(fuel.name): fuel for fuel in self.fuel}

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        coal = self.has_coal
        if len(self._fuels) < len(self.fuel):
            raise ValueError("two fuels have one name")
        if (self.nox_curve or self.simplified_missing_flow) and not self.peaking:
            raise ValueError("nox_curve and simplified_missing_flow need peaking = true")
        if self.nox_curve and (coal or self.units):
            raise ValueError("nox_curve is for one unit that burns oil and gas")
        if coal and self.co2 != "carbon" and not self.heat_input_only:
            raise ValueError('with coal, say co2 = "carbon" or heat_input_only = true')
        if self.sorbent and self.heat_input_only:
            raise ValueError("a sorbent gives CO₂, which heat_input_only leaves out")
        if len({self.id, *self.units}) <= len(self.units):
            raise ValueError("units lists each unit once, and not the pipe itself")
        if self.apportion_by == "fuel_flow" and not self.units:
            raise ValueError("apportioning by fuel_flow is for a common pipe, with units")
        return self


def metering_faults(metered: Sequence[Metered]) -> Iterator[str]:
    for key, count in Counter(each.key for each in metered).items():
        if count > 1:
            yield f"metered {key} is in the plan {count} times"
    fed = {key for each in metered for key in each.served}
    for each in metered:
        if each.key in fed and (each.units or each.nox_curve):
            yield f"{each.key} is on a common pipe, so it can have no units and no nox_curve"
