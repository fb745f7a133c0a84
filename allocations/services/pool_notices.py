"""The letters about a pool that has a default or nothing, and about what a request gets."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from django.db.models import Sum

from accounts.models import Person, Source
from accounts.notices.services import Message
from accounts.queries.accounts import (
    administrators,
    authorities_of,
    representatives_by_account,
    representatives_of,
)
from accounts.queries.participation import sources_in
from allocations.models import Draft, Line, Pool, Recordation, SetAsideRequest, Share
from allocations.queries.dates import has_default, years_text
from allocations.queries.pools import draft_in_force
from hgats.pages.formats import state_name
from hgats.pages.programs import url_in
from hgats.program.parameters import Program
from hgats.registry.naming import titled
from hgats.wording import counted

T = TypeVar("T")
PoolKey = tuple[int, Pool]


def allocations_path(program: Program, number: str) -> str:
    return url_in(program, "account_allocations", number)


def pools_text(keys: Sequence[PoolKey]) -> str:
    """The main pool for 2010 to 2014 and the set-aside for 2010."""
    years = {pool: [year for year, each in keys if each == pool] for pool in Pool}
    return " and ".join(
        f"the {pool.label.lower()} for {years_text(years[pool])}" for pool in Pool if years[pool]
    )


def about_defaults(
    program: Program, state: str, drafts: Sequence[Draft], *, tell_administrator: bool
) -> Iterator[Message]:
    if not drafts:
        return
    which = pools_text([(draft.year, Pool(draft.pool)) for draft in drafts])
    gets = Counter[tuple[int, int]]()
    lines = Line.objects.filter(draft__in=drafts)
    for facility_id, draft_id, allowances in lines.values_list(
        "facility_id", "draft", "allowances"
    ):
        gets[facility_id, draft_id] += allowances
    paragraphs = [
        *(f"{d}: {counted(d.allowances, 'allowance')}. {d.working[0]['text']}" for d in drafts),
        "Until a default is recorded, it follows the year before, and a late submission takes "
        "its place. These numbers replace any that you were given earlier.",
    ]
    yield from _to_all(
        program,
        state,
        subject=f"{state_name(state)}: a default stands for {which}",
        body="\n\n".join(paragraphs),
        of_plant=lambda source: "; ".join(
            f"{gets[source.pk, draft.pk]:,} from the {str(draft).lower()}" for draft in drafts
        ),
        tell_administrator=tell_administrator,
    )


def about_nothing(
    program: Program, state: str, keys: Sequence[PoolKey], *, tell_administrator: bool
) -> Iterator[Message]:
    if not keys:
        return
    why = "the rule gives no default"
    if any(has_default(program, *key) for key in keys):
        why = "the year before leaves nothing to repeat"
    yield from _to_all(
        program,
        state,
        subject=f"{state_name(state)}: nothing is allocated from {pools_text(keys)}",
        body=f"The due date has passed, no submission stands, and {why} "
        f"({program.section('allocation_timing')}). Nothing is allocated until the State submits.",
        of_plant=lambda source: "none",
        tell_administrator=tell_administrator,
    )


def about_shares(program: Program, recorded: Sequence[Recordation]) -> Iterator[Message]:
    shares = Share.objects.filter(recordation__in=recorded).exclude(first=None)
    issued = shares.values_list("facility_id", "recordation__vintage").annotate(n=Sum("allowances"))
    got: dict[int, list[str]] = defaultdict(list)
    for facility_id, vintage, total in issued.order_by("recordation__vintage"):
        got[facility_id].append(f"{total:,} of {vintage}")
    sources = Source.objects.filter(pk__in=got).select_related("account").order_by("pk")
    news = f"The Administrator has recorded these allowances ({program.section('recordation')})."
    for person, own in by_representative(sources, lambda source: source.account_id).items():
        lines = [f"{source.account}: {'; '.join(got[source.pk])}" for source in own]
        yield Message(
            to=[person],
            subject=titled(program, "Allowances were allocated to you"),
            body="\n".join([news, *lines]),
            path=allocations_path(program, own[0].account_id),
        )


def about_supplement(draft: Draft, by_facility: Mapping[int, int]) -> Iterator[Message]:
    """Every source is told, even one that gets none (§97.912(c))."""
    return _to_all(
        draft.program,
        draft.state,
        subject=f"The supplemental pool for {draft.year} is recorded",
        body=" ".join(step["text"] for step in draft.working),
        of_plant=lambda source: counted(by_facility.get(source.pk, 0), "allowance"),
        tell_administrator=False,
    )


def to_requester(request: SetAsideRequest) -> Message:
    """What the unit gets from the set-aside that stands (§60.4142(c)(4)(v))."""
    unit, year, number = request.unit, request.year, request.unit.source.account_id
    program = request.program
    lines = [f"{unit.source.account}, unit {unit.identifier}, asked for {request.requested:,}."]
    if request.allocated is None:
        subject = f"Unit {unit.identifier}'s allocation from the set-aside of {year} has lapsed"
        lines.append("What you were told no longer stands. It gets none until the State submits.")
    else:
        gets = counted(request.allocated, "allowance")
        subject = f"Unit {unit.identifier} gets {gets} from the set-aside of {year}"
    if draft := draft_in_force(program, unit.source.state, year, Pool.SET_ASIDE):
        steps = draft.lines.filter(**unit.key._asdict()).values_list("working", flat=True).first()
        lines += [step["text"] for step in steps or draft.working]
        lines.append("The number is final once the Administrator has recorded it.")
    return Message(
        to=representatives_of([number]),
        subject=titled(program, subject),
        body="\n\n".join(lines),
        path=allocations_path(program, number),
    )


def _to_all(
    program: Program,
    state: str,
    *,
    subject: str,
    body: str,
    of_plant: Callable[[Source], str],
    tell_administrator: bool,
) -> Iterator[Message]:
    """One letter to a person, however many of the State's plants they represent."""
    subject = titled(program, subject)
    offices = [*authorities_of(state), *(administrators() if tell_administrator else ())]
    path = url_in(program, "state_allocations", state)
    yield Message(to=offices, subject=subject, body=body, path=path)
    sources = (
        sources_in(program).filter(state=state, account__closed_at=None).select_related("account")
    )
    for person, own in by_representative(sources.order_by("pk"), lambda s: s.account_id).items():
        plants = "\n".join(f"{source.account} gets {of_plant(source)}." for source in own)
        path = allocations_path(program, own[0].account_id)
        yield Message(to=[person], subject=subject, body=f"{plants}\n\n{body}", path=path)


def by_representative(things: Iterable[T], account_of: Callable[[T], str]) -> dict[Person, list[T]]:
    numbered = [(account_of(each), each) for each in things]
    people = representatives_by_account({number for number, _ in numbered})
    own: dict[Person, list[T]] = defaultdict(list)
    for number, each in numbered:
        for person in people[number]:
            own[person].append(each)
    return own
