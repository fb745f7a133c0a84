"""The new unit set-aside: its grants, their proration, and the return (§60.4142(c), (d))."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from math import floor

from hgats.program.apportionment import Apportionment, apportion
from hgats.program.baselines import is_later_unit
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program


class Ruling(StrEnum):
    ACCEPTED = "accepted"
    CAPPED = "capped"
    HAS_BASELINE = "has_baseline"
    TOO_EARLY = "too_early"


@dataclass(frozen=True, slots=True)
class Request:
    """Where the day on which the unit commenced is not known, it is not held against it."""

    unit: UnitKey
    requested: int
    prior_year_emissions: Decimal
    commenced: date | None = None

    @property
    def cap(self) -> int:
        return floor(self.prior_year_emissions)


@dataclass(frozen=True, slots=True)
class Review:
    """A request as adjusted under §60.4142(c)(4)(i)."""

    program: Program
    request: Request
    ruling: Ruling
    accepted: int

    @property
    def section(self) -> str:
        may_ask = self.ruling in (Ruling.ACCEPTED, Ruling.CAPPED)
        return self.program.cite("set_aside_limit" if may_ask else "set_aside_requests")


@dataclass(frozen=True)
class SetAside:
    program: Program
    size: int
    reviews: Mapping[UnitKey, Review]
    granted: Apportionment
    returned: Apportionment

    @property
    def accepted(self) -> int:
        return sum(review.accepted for review in self.reviews.values())

    @property
    def prorated(self) -> bool:
        return self.accepted > self.size

    @property
    def allowances(self) -> dict[UnitKey, int]:
        """What is recorded in the `set_aside` pool: grants and returns, for units that get any."""
        units = sorted({*self.granted.shares, *self.returned.shares})
        return {u: n for u in units if (n := self.granted.of(u) + self.returned.of(u))}


def review_request(program: Program, year: int, request: Request, *, has_baseline: bool) -> Review:
    commenced = request.commenced
    if has_baseline or (commenced and not is_later_unit(program, commenced)):
        return Review(program, request, Ruling.HAS_BASELINE, 0)
    if commenced and year <= commenced.year:
        return Review(program, request, Ruling.TOO_EARLY, 0)
    if request.requested > request.cap:
        return Review(program, request, Ruling.CAPPED, request.cap)
    return Review(program, request, Ruling.ACCEPTED, request.requested)


def allocate_set_aside(
    program: Program,
    state: str,
    year: int,
    main: Mapping[UnitKey, int],
    requests: Iterable[Request],
    *,
    size: int | None = None,
    with_baseline: Collection[UnitKey] = (),
) -> SetAside:
    """Grant the requests, and return the rest in proportion to the main allocation.

    A unit with allowances in `main` has a baseline; `with_baseline` may name more. `size` is for
    a State with its own split. Either way, it is no more than `main` leaves of the budget.
    """
    room = max(0, program.budget(state, year) - sum(main.values()))
    size = min(program.set_aside(state, year) if size is None else size, room)
    reviews: dict[UnitKey, Review] = {}
    for request in sorted(requests, key=lambda request: request.unit):
        if request.unit in reviews:
            raise ValueError(f"{request.unit} has two requests")
        has_baseline = bool(main.get(request.unit)) or request.unit in with_baseline
        reviews[request.unit] = review_request(program, year, request, has_baseline=has_baseline)
    accepted = {unit: review.accepted for unit, review in reviews.items() if review.accepted}
    granted = apportion(min(size, sum(accepted.values())), accepted)
    returned = apportion(size - granted.pool, {unit: n for unit, n in main.items() if n})
    return SetAside(program, size, reviews, granted, returned)
