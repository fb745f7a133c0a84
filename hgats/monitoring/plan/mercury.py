"""What a location's plan says of its mercury."""

from decimal import Decimal
from math import ceil
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hgats.monitoring.plan.stack import Bias, StackMonitoring
from hgats.monitoring.toml_files import Id, Moment
from hgats.program.validation import Record

Concentration = Annotated[Decimal, Field(ge=0, le=10_000, decimal_places=12)]
Ceiling = Annotated[Decimal, Field(gt=0, le=10_000, decimal_places=12)]
Runs = Annotated[tuple[Concentration, ...], Field(min_length=3, max_length=100)]
Coal = Literal["bituminous", "subbituminous", "lignite", "waste_coal"]

COAL_POTENTIALS = {"bituminous": 9, "subbituminous": 10, "lignite": 16, "waste_coal": 1}
"""In µg/scm (appendix A §2.1.7.1(a)(1))."""
SPAN_STEP = LOW_SPAN = 10
LEAST_DUAL_SPAN = 20
DUAL_SPAN_SHARE = Decimal("0.20")


class PotentialTest(Record):
    """Appendix A §2.1.7.1(a)(2)."""

    runs_ugscm: Runs
    upstream: bool = False

    @property
    def highest_ugscm(self) -> Decimal:
        return max(self.runs_ugscm)


class PotentialHistory(Record):
    """Appendix A §2.1.7.1(a)(3)."""

    hours: int = Field(ge=720)
    highest_ugscm: Concentration
    relative_accuracy_pct: Decimal = Field(ge=0, le=20, decimal_places=12)
    upstream: bool = False


class EmissionTest(Record):
    """A low mass emitter's test (§75.81(c)(1)). At a common stack it is of one `unit`."""

    completed: Moment
    runs_ugscm: Runs
    unit: Id | None = None
    instrumental_run_minutes: int | None = Field(None, ge=60)


class MercuryMonitoring(StackMonitoring):
    method: Literal["cems", "sorbent_trap", "low_mass", "none"]
    max_potential_hg_ugscm: Ceiling | None = None
    """None only where the method is none."""
    max_potential_coals: tuple[Coal, ...] = ()
    max_potential_test: PotentialTest | None = None
    max_potential_history: PotentialHistory | None = None
    hg_bias_factor: Bias = Decimal(1)
    controls: bool = False
    hg_removal_pct: Annotated[Decimal, Field(ge=0, le=100, decimal_places=12)] | None = None
    hg_range_ugscm: Ceiling | None = None
    hg_low_range_ugscm: Ceiling | None = None
    trap_certification_ugscm: tuple[Concentration, ...] = Field((), max_length=100)
    default_hg_ugscm: Concentration | None = None
    hg_test: tuple[EmissionTest, ...] = Field((), max_length=1000)

    @property
    def needs_moisture(self) -> bool:
        """A trap's sample is always dry, and a default is never corrected (appendix F §9.1)."""
        return self.method == "sorbent_trap" or (self.method == "cems" and self.basis == "dry")

    @property
    def max_expected_hg_ugscm(self) -> Decimal | None:
        """Equation A-2 (appendix A §2.1.7.2)."""
        if self.max_potential_hg_ugscm is None or self.hg_removal_pct is None:
            return None
        return self.max_potential_hg_ugscm * (100 - self.hg_removal_pct) / 100

    @property
    def hg_high_span_ugscm(self) -> int:
        return ceil((self.max_potential_hg_ugscm or Decimal(0)) / SPAN_STEP) * SPAN_STEP

    @property
    def hg_low_span_ugscm(self) -> int | None:
        """Where appendix A §2.1.7.3(b) asks for a second span."""
        expected, high = self.max_expected_hg_ugscm, self.hg_high_span_ugscm
        dual = expected is not None and expected < DUAL_SPAN_SHARE * high
        return LOW_SPAN if dual and high >= LEAST_DUAL_SPAN else None

    @model_validator(mode="before")
    @classmethod
    def _none_unless_mentioned(cls, given: object) -> object:
        """Beside any other key about mercury, a missing method is a slip."""
        is_silent = isinstance(given, dict) and MERCURY_KEYS.isdisjoint(given)
        return given | {"method": "none"} if isinstance(given, dict) and is_silent else given

    @model_validator(mode="before")
    @classmethod
    def _potential_of_the_coals(cls, given: object) -> object:
        if isinstance(given, dict) and given.get("max_potential_hg_ugscm") is None:
            coals = given.get("max_potential_coals")
            if isinstance(coals, list | tuple) and coals:
                # A name that is no coal is refused by its own field.
                most = max(COAL_POTENTIALS.get(str(coal), 1) for coal in coals)
                return given | {"max_potential_hg_ugscm": most}
        return given

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for name, method in _ONLY_FOR.items():
            if self.method != method and getattr(self, name):
                raise ValueError(f'{name} is for a location with method = "{method}"')
        if self.method == "low_mass" and self.default_hg_ugscm is None and not self.hg_test:
            raise ValueError("a low mass emitter needs default_hg_ugscm or a [[location.hg_test]]")
        if self.hg_removal_pct is not None and not self.controls:
            raise ValueError("hg_removal_pct is for a location with controls = true")
        if self.method != "none":
            self._check_potential()
            self._check_ranges()
        return self

    def _check_potential(self) -> None:
        stated, coals = self.max_potential_hg_ugscm, self.max_potential_coals
        if stated is None:
            raise ValueError("max_potential_hg_ugscm is missing; give it, or max_potential_coals")
        measured = [each for each in (self.max_potential_test, self.max_potential_history) if each]
        if len(measured) + bool(coals) > 1:
            raise ValueError(
                "give only one of max_potential_coals, max_potential_test and max_potential_history"
            )
        if self.controls and any(not each.upstream for each in measured):
            raise ValueError(
                "with controls, a maximum potential concentration is measured upstream of them "
                "(appendix A §2.1.7.1(a)); if it was, say upstream = true"
            )
        bases = [each.highest_ugscm for each in measured]
        bases += [Decimal(COAL_POTENTIALS[coal]) for coal in coals]
        if bases and stated < max(bases):
            raise ValueError(
                f"max_potential_hg_ugscm is {stated}, below the {max(bases)} "
                f"{'of its coals' if coals else 'that was measured'} (appendix A §2.1.7.1(a))"
            )

    def _check_ranges(self) -> None:
        high, low = self.hg_range_ugscm, self.hg_low_range_ugscm
        if high is not None and high < self.hg_high_span_ugscm:
            raise ValueError(
                f"hg_range_ugscm is {high}, below the span of {self.hg_high_span_ugscm} "
                "(appendix A §2.1.7.3)"
            )
        if low is not None and (high is None or low >= high):
            raise ValueError("hg_low_range_ugscm needs an hg_range_ugscm above it")
        if low is not None and low < LOW_SPAN:
            raise ValueError(
                f"hg_low_range_ugscm is {low}, below the low span of {LOW_SPAN} "
                "(appendix A §2.1.7.3)"
            )


MERCURY_KEYS = MercuryMonitoring.model_fields.keys() - StackMonitoring.model_fields.keys()

_ONLY_FOR = {
    "hg_range_ugscm": "cems",
    "hg_low_range_ugscm": "cems",
    "trap_certification_ugscm": "sorbent_trap",
    "hg_test": "low_mass",
}
