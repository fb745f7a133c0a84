"""Opening the files' accounts, with their units and owners. They wait for representatives."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime

from accounts.models import Participation, Unit
from accounts.representation.services import waiting
from accounts.rights import Actor
from accounts.sources.services.listing import Part, UnitFacts
from allowance_tracking.importing.downloads.rows import Holder, Holding, Result, UnitRow
from allowance_tracking.importing.queries.admission import Admission, Row
from allowance_tracking.importing.report import Choices, Report
from allowance_tracking.importing.services.starting import in_time
from compliance.queries.readiness import next_year_to_close
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.registry.state import programs
from hgats.wording import counted, listed


def list_accounts(
    *, actor: Actor, admission: Admission, choices: Choices, report: Report, now: datetime
) -> None:
    found = admission.admitted
    units = _Units(admission, choices, report)
    holders: dict[str, list[Holder]] = defaultdict(list)
    codes: dict[str, set[str]] = defaultdict(set)
    owning: list[Result | Holding] = [*found.results, *found.holdings]
    for row in owning:
        codes[row.holder.number].add(row.program)
    rows: list[Row] = [*found.results, *units.rows, *found.holdings]
    for each in rows:
        holders[each.holder.number].append(each.holder)
    since = {each.code: in_time(each, found.year_of(each.code), now) for each in programs()}
    plants: dict[datetime | None, list[waiting.Plant]] = defaultdict(list)
    general: dict[datetime | None, list[waiting.Holder]] = defaultdict(list)
    for number, named in holders.items():
        name = next(filter(None, (each.name for each in named)), number)
        owners = [*dict.fromkeys(owner for each in named for owner in each.parties.owners)]
        operators = [*dict.fromkeys(one for each in named for one in each.parties.operators)]
        facts = units.of_plant[named[0].facility_id or 0]
        # One that only a facility download names opens now, and so holds up no past year's run.
        opened_at = min(filter(None, map(since.get, codes[number])), default=None)
        if facility_id := named[0].facility_id:
            plant = waiting.Plant(
                facility_id=facility_id,
                name=name,
                state=admission.states[number],
                units=facts,
                owners=owners,
                operators=operators,
            )
            plants[opened_at].append(plant)
        else:
            general[opened_at].append(waiting.Holder(number=number, name=name, owners=owners))
    changed, before = set[str](), Unit.objects.count()
    for at, some in plants.items():
        changed.update(waiting.list_sources(actor=actor, plants=some, opened_at=at, now=now))
    for at, others in general.items():
        changed.update(
            waiting.list_general_accounts(actor=actor, holders=others, opened_at=at, now=now)
        )
    if new := len(holders.keys() - admission.known.keys()):
        report.done.append(f"{counted(new, 'new account')}, with no representative yet.")
    if known := len(changed & admission.known.keys()):
        report.done.append(
            f"More units, programs, dates or owners for {counted(known, 'account')}."
        )
    if added := Unit.objects.count() - before:
        report.done.append(f"{counted(added, 'new unit')}.")
    if bare := sum(
        not plant.units and plant.number not in admission.known
        for some in plants.values()
        for plant in some
    ):
        report.notes.append(
            f"The files name no unit of {counted(bare, 'plant')}. Such a plant owes no report "
            "until a facility download or its certificate lists its units."
        )


class _Units:
    """The units that the files name, each with the programs that it is in."""

    def __init__(self, admission: Admission, choices: Choices, report: Report) -> None:
        found, self._choices = admission.admitted, choices
        self._running = {each.code: each for each in programs()}
        self._upcoming = {each.code: next_year_to_close(each) for each in programs()}
        self._years = {code: found.year_of(code) for code in found.programs}
        self._with_results = {(row.program, row.holder.number) for row in found.results}
        parts: dict[UnitKey, dict[str, Part]] = defaultdict(dict)
        for row in found.results:
            part = Part(row.program, self._first_day(row.program, self._upcoming[row.program]))
            for unit_id in row.units:
                parts[UnitKey(row.holder.facility_id or 0, unit_id)][row.program] = part
        on_file = Participation.all_programs.values_list("unit__source", "unit__identifier")
        known = set(on_file) if found.units else set()
        self.rows: list[UnitRow] = []
        for unit in found.units:
            joins = {part.code: part for part in self._parts_of(unit)} | parts.get(unit.key, {})
            if not (joins or unit.key in known):
                report.warnings.append(unit.place.fault(self._why_left_out(unit)))
                continue
            parts[unit.key] = joins
            self.rows.append(unit)
            if unit.year_retired:
                cause = (
                    f"{unit.key} retired in {unit.year_retired}, which its plant must state here"
                )
                report.warnings.append(unit.place.fault(cause))
        commenced = {each.key: each.commenced for each in self.rows}
        self.of_plant: dict[int, list[UnitFacts]] = defaultdict(list)
        for key, own in parts.items():
            facts = UnitFacts(key.unit_id, None, commenced.get(key), tuple(own.values()))
            self.of_plant[key.facility_id].append(facts)

    def _parts_of(self, unit: UnitRow) -> Iterator[Part]:
        for program in self._programs_of(unit):
            code, year = program.code, self._upcoming[program.code]
            is_closing = self._choices.close and self._years.get(code) == year
            if is_closing and (code, unit.holder.number) not in self._with_results:
                year += 1
            is_there = not unit.year_retired or unit.year_retired >= year
            if is_there and unit.holder.state in program.budgets:
                yield Part(code, self._first_day(code, year))

    def _programs_of(self, unit: UnitRow) -> list[Program]:
        """No download names a program that covers units by their coal, as `HG` does."""
        if named := [self._running[code] for code in unit.programs if code in self._running]:
            return named
        if self._choices.program:
            meant = [each for each in programs() if each.code == self._choices.program]
        else:
            meant = [
                each for each in programs() if len(programs()) == 1 and each.applicability_rule
            ]
        return [each for each in meant if unit.burns_coal or not each.applicability_rule]

    def _first_day(self, code: str, year: int) -> date | None:
        """Nobody joins a year that is closed."""
        program = self._running[code]
        return program.first_day(year) if year > program.first_control_period else None

    def _why_left_out(self, unit: UnitRow) -> str:
        if not (named := self._programs_of(unit)):
            by_coal = any(each.applicability_rule for each in programs()) and not unit.burns_coal
            cause = "it burns no coal, and " * by_coal + "its row names no program that runs here"
        elif any(unit.holder.state in each.budgets for each in named):
            cause = f"it retired in {unit.year_retired}"
        else:
            cause = f"{unit.holder.state} has no budget in {listed(each.code for each in named)}"
        return f"{unit.key} is left out: {cause}"
