"""Which program a plant's monitoring answers to."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from accounts.models import Participation, Source
from accounts.queries.participation import programs_of
from allowance_tracking.certification.systems import Planned
from hgats.program.parameters import Program
from hgats.registry.state import program_by_id, programs


def has_mercury(source: Source) -> bool:
    return any(each.is_mercury for each in programs_of(source.account))


def has_gases(source: Source) -> bool:
    return not all(each.is_mercury for each in programs_of(source.account))


class UnitPrograms:
    """The programs of some sources' units, in one query; with one program, in none."""

    def __init__(self, sources: Collection[int]) -> None:
        self._parts: dict[int, list[tuple[int, str]]] = defaultdict(list)
        if len(programs()) > 1:
            parts = Participation.all_programs.filter(unit__source__in=sources)
            for source, id, unit in parts.values_list(
                "unit__source", "program_id", "unit__identifier"
            ):
                self._parts[source].append((id, unit))

    def of(self, source: int, units: Collection[str] = ()) -> Sequence[Program]:
        """Those of these units. If they have none, such as one outside all, the plant's."""
        parts = self._parts[source]
        ids = {id for id, unit in parts if unit in units} or {id for id, _ in parts}
        return [program_by_id(id) for id in sorted(ids)] or programs()[:1]

    def needing(self, source: int, planned: Planned) -> Program | None:
        """The first that needs the system: its periods, sections and reviewer are that one's."""
        own = self.of(source, planned.units)
        return next((each for each in own if each.allowance.pollutant in planned.pollutants), None)
