"""What goes into weighing a program's units, and what comes out."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from hgats.monitoring.fuels.engine import FuelResults
from hgats.monitoring.hours import PLACES, Hours, LocationKey
from hgats.monitoring.plan import Plan
from hgats.monitoring.plan.pollutants import Pollutant

SCALE: dict[Pollutant, int] = {"mercury": PLACES["hg_oz"], "SO2": 7, "NOx": 7}
"""The decimal place of an ounce, or of a pound, in which every hour's mass is exact."""

Members = Mapping[LocationKey, range]
"""The units of a program, each with the clock hours that its report covers."""


@dataclass
class Weighed:
    parts: dict[str, Counter[int]] = field(default_factory=lambda: defaultdict(Counter))
    """By location and clock hour."""
    ran: set[int] = field(default_factory=set)
    """The hours in which any of its own rows says that it operated."""
    lack: str | None = None
    """Why its mass is not known, as a clause. It has no parts then."""
    is_metered: bool = False

    @property
    def hourly(self) -> Counter[int]:
        whole: Counter[int] = Counter()
        for part in self.parts.values():
            whole.update(part)
        return whole


@dataclass(frozen=True)
class Recorded:
    """One quarter. `readings` and `fuel` are None where no such file was given."""

    plan: Plan
    computed: Hours
    readings: Hours | None
    fuel: FuelResults | None
