"""What a location's plan says of its monitors, for judging their tests."""

from typing import Literal

from pydantic import Field

from hgats.monitoring.status import Parameter
from hgats.monitoring.toml_files import Id, Positive
from hgats.program.validation import Record

Load = Literal["low", "mid", "high"]


class Monitor(Record):
    """An analyzer, or a whole system. ECMPS names one by its component's or its system's ID."""

    parameter: Parameter
    component: Id | None = None
    system: Id | None = None
    span: Positive | None = None
    """Of its only range, or of the higher."""
    low_span: Positive | None = None
    differential_pressure: bool = False
    backup: bool = False


class Monitors(Record):
    monitors: tuple[Monitor, ...] = Field((), max_length=200)
    normal_load: Load | None = None
    second_load: Load | None = None
    second_load_normal: bool = False

    def span_of(self, parameter: Parameter, *, low: bool = False) -> Positive | None:
        """The greatest that is given for the monitors in daily use."""
        own = (each for each in self.monitors if each.parameter == parameter and not each.backup)
        spans = (each.low_span if low else each.span or each.low_span for each in own)
        return max(filter(None, spans), default=None)
