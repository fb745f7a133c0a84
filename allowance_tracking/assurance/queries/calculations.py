"""A year's plants as the rule groups them, from what is recorded now."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Q

from accounts.models import Representation, Source
from allocations.models import Pool, Share
from allocations.queries.totals import source_allocations, unknown_allocations
from allowance_tracking.assurance.models import Attribution
from compliance.counting import SourceTotal
from compliance.queries.deductions import final_outcomes
from hgats.program.assurance import Calculation, Plant, represented_on, state_level
from hgats.program.calendar import end_of_day
from hgats.program.digests import canonical, digest
from hgats.program.identifiers import compliance_account_number
from hgats.program.parameters import Program


class Emitted(NamedTuple):
    quantity: int
    units: Collection[str]
    """Those that operated."""


def calculations(
    program: Program, year: int, now: datetime, *, groups: Iterable[Collection[str]] = ()
) -> dict[str, Calculation]:
    """Of a closed year, by State. The plants in each of `groups` are known to be together."""
    outcomes = final_outcomes(program).filter(control_period=year)
    emitted = {
        account: Emitted(emissions, _operated(SourceTotal.read(program, quarters)))
        for account, emissions, quarters in outcomes.values_list("account", "emissions", "quarters")
    }
    people = representatives(program, year, now)
    for group in groups:
        if known := [people[account] for account in group if account in people]:
            people |= dict.fromkeys(group, known[0])
    return calculations_from(program, year, emitted, people)


def calculations_from(
    program: Program, year: int, emitted: Mapping[str, Emitted], people: Mapping[str, int]
) -> dict[str, Calculation]:
    """For the States of those accounts that have a level."""
    sources = list(Source.objects.order_by("pk").values_list("facility_id", "account", "state"))
    own = {state for _, account, state in sources if account in emitted}
    states = sorted(state for state in own if state_level(program, state, year))
    allocated = {
        facility_id: each.total
        for facility_id, each in source_allocations(program, year, states).items()
    }
    homes = {facility_id: state for facility_id, _, state in sources}
    wholes = Counter[str]()
    if is_by_pool := program.assurance.levels_by == "main_pool":
        pooled = list(_main_pool(program, year, emitted, homes))
        allocated = Counter()
        for state, facility_id, allowances in pooled:
            allocated[facility_id] += allowances
            wholes[state] += allowances
    plants = defaultdict(list)
    for facility_id, account, state in sources:
        if account in emitted or allocated.get(facility_id):
            quantity = emitted[account].quantity if account in emitted else 0
            plant = Plant(account, quantity, allocated.get(facility_id, 0), people.get(account))
            plants[state].append(plant)
    unknown, found = unknown_allocations(program, year), {}
    for state in states:
        is_known = state not in unknown and any(plant.allocated for plant in plants[state])
        divisor = wholes[state] if is_by_pool else program.budget(state, year)
        found[state] = Calculation(
            program, state, year, plants[state], divisor if is_known else None
        )
    return found


def representatives(program: Program, year: int, now: datetime) -> dict[str, int]:
    """By account, the person at the end of the rule's day, or today's while that is to come."""
    stated = Attribution.objects.of(program).filter(control_period=year)
    people = dict(stated.values_list("account", "representative"))
    return people | on_record(program, year, now)


def on_record(program: Program, year: int, now: datetime) -> dict[str, int]:
    end = min(end_of_day(program, represented_on(program, year)), now + timedelta.resolution)
    terms = Representation.objects.filter(
        Q(ended_at=None) | Q(ended_at__gte=end),
        role=Representation.Role.REPRESENTATIVE,
        began_at__lt=end,
    )
    return dict(terms.order_by("pk").values_list("account", "person"))


def as_figures(found: Mapping[str, Calculation]) -> dict[str, Any]:
    """As a `Determination` keeps them."""
    return {
        state: [each.divisor, [list(plant) for plant in each.plants]]
        for state, each in found.items()
    }


def digest_of(found: Mapping[str, Calculation]) -> str:
    return digest(canonical(as_figures(found)))


def _operated(total: SourceTotal) -> set[str]:
    return {each.unit for each in total.quarters if each.counted.strip("0.")}


def _main_pool(
    program: Program, year: int, emitted: Mapping[str, Emitted], homes: Mapping[int, str]
) -> Iterator[tuple[str, int, int]]:
    """States, facilities and allowances as §97.902 counts them, with or without an account."""
    shares = Share.objects.of(program).filter(
        recordation__vintage=year, recordation__pool=Pool.MAIN, allowances__gt=0
    )
    given = set()
    for state, facility_id, unit_id, allowances in shares.values_list(
        "recordation__state", "facility_id", "unit_id", "allowances"
    ):
        given.add((facility_id, unit_id))
        yield state, facility_id, allowances
    table = program.table_rule
    # What was imported beside a main pool that is recorded here is of another pool.
    allocations = {} if given else source_allocations(program, year)
    imported = {n: each.imported for n, each in allocations.items() if each.imported}
    # The EPA's results leave out retired plants, which keep their allocations for some years.
    is_whole = imported and table and year < program.phases[0] + table.lost_after_years
    listed = Counter[int]()
    for unit in table.units if table else ():
        listed[unit.plant_id] += unit.allowances
        of_plant = emitted.get(compliance_account_number(unit.plant_id))
        has_none = (unit.plant_id, unit.unit_id) not in given and unit.plant_id not in imported
        if is_whole or (has_none and of_plant and unit.unit_id in of_plant.units):
            yield unit.state, unit.plant_id, unit.allowances
    for facility_id, total in () if is_whole else imported.items():
        # An imported total has the supplemental pool in it, above the table's figure.
        yield homes[facility_id], facility_id, min(total, listed[facility_id]) if table else total
