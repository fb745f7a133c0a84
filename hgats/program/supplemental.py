"""The supplemental pool, for those who emit more than they were allocated (§97.912)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from hgats.program.allocation_rules import SupplementalForm
from hgats.program.listed_allocations import owner_groups
from hgats.program.parameters import Program
from hgats.program.proration import Proration, meet_claims, share_out
from hgats.program.rules import in_force
from hgats.program.steps import Step


@dataclass(frozen=True, slots=True)
class Source:
    """`allocated` is what was recorded for it from the budget; `emitted` is in whole tons."""

    facility_id: int
    allocated: int
    emitted: int
    group: str = ""
    """Its affiliated owners on December 31. By default the table's, or else it stands alone."""

    @property
    def excess(self) -> int:
        return self.emitted - self.allocated


@dataclass(frozen=True)
class Supplement:
    """One control period's draw. By source, `rounds` are the first claim and then the others;
    by group, they share out what each of `groups` got."""

    program: Program
    year: int
    carried: int
    released: int
    size: int
    limit: int
    sources: Mapping[int, Source]
    groups: Proration[str] | None
    rounds: tuple[Proration[int], ...]

    def of(self, facility_id: int) -> int:
        return sum(each.of(facility_id) for each in self.rounds)

    @property
    def allowances(self) -> dict[int, int]:
        """By facility ID, for the sources that get any."""
        return {facility: n for facility in self.sources if (n := self.of(facility))}

    @property
    def kept(self) -> int:
        """The next control period's `carried`."""
        return self.size - sum(each.total for each in self.rounds)


def form_of(program: Program, year: int) -> SupplementalForm:
    return in_force(program.supplemental.forms, year)


def allocate_supplemental(
    program: Program, year: int, sources: Iterable[Source], *, carried: int = 0, released: int = 0
) -> Supplement:
    """`carried` is what earlier years left, and `released` what idle units lost of this one's.

    Give every source, even one that did not operate: its allocation counts for its group.
    """
    form, owners = form_of(program, year), owner_groups(program)
    by_id: dict[int, Source] = {}
    for source in sorted(sources, key=lambda source: source.facility_id):
        if (facility := source.facility_id) in by_id:
            raise ValueError(f"facility {facility} is given twice")
        group = source.group or owners.get(facility) or f"facility {facility}"
        by_id[facility] = replace(source, group=group)
    size = program.supplemental.allowances + carried + released
    limit = form.limit + released + _unlisted(program, year)
    available, groups = min(size, limit), None
    if form.shared_by == "source":
        excess = {facility: source.excess for facility, source in by_id.items()}
        first = meet_claims(available, {f: excess.pop(f, 0) for f in sorted(set(form.first_claim))})
        rounds = [first, meet_claims(first.left, excess)]
    else:
        members: dict[str, dict[int, int]] = defaultdict(dict)
        for facility, source in by_id.items():
            members[source.group][facility] = source.excess
        groups = meet_claims(available, {g: sum(members[g].values()) for g in sorted(members)})
        rounds = [share_out(n, members[group]) for group, n in groups.allowances.items()]
    return Supplement(program, year, carried, released, size, limit, by_id, groups, tuple(rounds))


def _unlisted(program: Program, year: int) -> int:
    """The part of the budget that the table gives to nobody."""
    if not program.table_rule:
        return 0
    budget = sum(program.budget(state, year) for state in program.budgets)
    return max(0, budget - sum(unit.allowances for unit in program.table.units))


def pool_steps(result: Supplement) -> list[Step]:
    """What is the same for every source."""
    program = result.program
    text = (
        f"The pool has {program.supplemental.allowances:,} for {result.year} + {result.carried:,} "
        f"left from earlier years + {result.released:,} from idle units = {result.size:,}. At most "
        f"{result.limit:,} may be allocated for {result.year}. {result.size - result.kept:,} are, "
        f"and {result.kept:,} stay in the pool."
    )
    return [Step("Supplemental pool", text, program.cite("supplemental_size"))]


def source_steps(result: Supplement, facility_id: int) -> list[Step]:
    source, cite = result.sources[facility_id], result.program.cite
    section = cite("supplemental_by_group" if result.groups else "supplemental_by_source")
    steps = [Step("Claim", _claim("The source", source.emitted, source.allocated), section)]
    if source.excess <= 0:
        return steps
    if result.groups:
        steps.append(_group_step(result, result.groups, source.group))
    for place, each in enumerate(result.rounds):
        if facility_id not in each.claims:
            continue
        if result.groups:
            text = (
                "The group's allowances go to those of its sources that emitted more than they "
                f"were allocated, in proportion: {each.share_text(facility_id)}"
            )
            steps.append(Step("Share", text, cite("supplemental_within_group")))
        elif place == 0:
            text = f"It is served before the other sources. {each.claim_text(facility_id)}"
            steps.append(Step("First claim", text, cite("supplemental_first_claim")))
        else:
            first = result.rounds[0].total
            text = f"The first claim took {first:,}. " if first else ""
            steps.append(Step("Share", text + each.claim_text(facility_id), section))
    return steps


def _group_step(result: Supplement, groups: Proration[str], group: str) -> Step:
    members = [source for source in result.sources.values() if source.group == group]
    emitted, allocated = sum(s.emitted for s in members), sum(s.allocated for s in members)
    text = _claim(f"Its group, {group},", emitted, allocated)
    if group in groups.claims:
        text += f" {groups.claim_text(group)}"
    rows = tuple((str(s.facility_id), f"{s.emitted:,}", f"{s.allocated:,}") for s in members)
    section = result.program.cite("supplemental_by_group")
    return Step("Group", text, section, ("Facility", "Emitted", "Allocated"), rows)


def _claim(who: str, emitted: int, allocated: int) -> str:
    claim = f"claims {emitted - allocated:,}" if emitted > allocated else "has no claim"
    return f"{who} emitted {emitted:,} and was allocated {allocated:,}, so it {claim}."
