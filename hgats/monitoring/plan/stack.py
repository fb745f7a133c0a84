"""What a location's plan says of its stack gas: flow, load and moisture."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hgats.monitoring.plan.identified import Identified
from hgats.monitoring.toml_files import Moment

Bias = Annotated[Decimal, Field(ge=1, le=2, decimal_places=3)]
"""A factor only ever raises a reading, and has three places (appendix A §7.6.5)."""
Moisture = Annotated[Decimal, Field(ge=0, lt=Decimal("99.95"), decimal_places=12)]


class StackMonitoring(Identified):
    basis: Literal["wet", "dry"]
    certified: Moment | None = None
    max_potential_flow_scfh: Annotated[Decimal, Field(ge=1000, le=10**10, decimal_places=12)] | None
    """None only where there is no flow monitor."""
    flow_bias_factor: Bias = Decimal(1)
    load_based: bool = True
    max_load_mw: Annotated[Decimal, Field(gt=0, le=10**5, decimal_places=2)] | None = None
    """To two places, so that a load kept to three falls in the range of the exact one."""
    operational_bins: bool = False
    default_moisture_pct: Moisture | None = None
    min_potential_moisture_pct: Moisture = Decimal(3)

    @model_validator(mode="after")
    def _has_ranges_or_bins(self) -> Self:
        if self.load_based and self.max_load_mw is None:
            raise ValueError("max_load_mw is missing; with no load, say load_based = false")
        if self.load_based and self.operational_bins:
            raise ValueError("operational_bins are for a location with load_based = false")
        return self
