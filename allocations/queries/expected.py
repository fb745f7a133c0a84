"""What plants may expect of the vintages whose main pool is not recorded yet."""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple

from accounts.models import Source
from allocations.models import AllocatedElsewhere, Draft, Line, Pool, Recordation, Share
from hgats.program.parameters import Program


class Expected(NamedTuple):
    allowances: int
    like: int | None
    """The vintage that it is scaled from, or its own if the State has submitted it."""


class Expectations:
    """Set-asides are left out, since no unit can count on one."""

    def __init__(self, program: Program, sources: Collection[Source]) -> None:
        self._program = program
        main = {"pool": Pool.MAIN, "state__in": {each.state for each in sources}}
        recorded = Recordation.objects.of(program).filter(**main)
        submitted = Draft.objects.of(program).filter(**main, status=Draft.Status.SUBMITTED)
        self._recorded = set(recorded.values_list("state", "vintage"))
        self._known = self._recorded | set(submitted.values_list("state", "year"))
        own = {"facility_id__in": [each.pk for each in sources]}
        shares = Share.objects.of(program).filter(**own, recordation__in=recorded)
        lines = Line.objects.of(program).filter(**own, draft__in=submitted)
        elsewhere = AllocatedElsewhere.objects.of(program).filter(source__in=sources)
        self._by_unit: dict[tuple[int, int], Counter[str]] = defaultdict(Counter)
        for facility, vintage, unit, quantity in [
            *lines.values_list("facility_id", "draft__year", "unit_id", "allowances"),
            *shares.values_list("facility_id", "recordation__vintage", "unit_id", "allowances"),
        ]:
            self._by_unit[facility, vintage][unit] = quantity
        for facility, vintage, quantity in elsewhere.values_list("source", "vintage", "allowances"):
            self._by_unit.setdefault((facility, vintage), Counter({"": quantity}))

    @property
    def last_recorded(self) -> int | None:
        return max((vintage for _, vintage in self._recorded), default=None)

    def of(self, source: Source, vintage: int, *, without: Collection[str] = ()) -> Expected | None:
        """Its share of the State's last main pool, rounded down. None once it is recorded.

        The units that it is `without` get nothing, unless the State has submitted it for them.
        """
        state, pool = source.state, self._program.main_pool
        if (state, vintage) in self._recorded:
            return None
        like = max((v for of, v in self._known if of == state and v <= vintage), default=None)
        if like is None or not pool(state, like):
            return Expected(0, None)
        units = self._by_unit.get((source.pk, like), Counter())
        last = sum(each for unit, each in units.items() if like == vintage or unit not in without)
        return Expected(last * pool(state, vintage) // pool(state, like), like)
