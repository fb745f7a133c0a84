"""A program's public rows. While a year's deductions are under way, they show none of them."""

from datetime import date
from typing import Any

from django.db.models import (
    Case,
    Exists,
    F,
    IntegerField,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Sum,
    When,
)
from django.db.models.functions import Coalesce, Greatest, Least

from accounts.models import Account, Participation
from accounts.queries.accounts import is_waiting
from accounts.queries.participation import sources_in
from allocations.models import AllocatedElsewhere, Recordation, Share
from compliance.models import Outcome
from compliance.queries.deductions import final_outcomes
from hgats.ledger.books import Kind
from hgats.ledger.models import Block, ControlPeriod, Movement
from hgats.ledger.queries import QUANTITY, having_serials, holdings_before, merged
from hgats.program.calendar import end_of_day, start_of_day
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange
from hgats.registry.state import programs


def closed_years(program: Program) -> list[int]:
    closed = ControlPeriod.objects.of(program).exclude(completed_at=None).order_by("year")
    return list(closed.values_list("year", flat=True))


def runs_under_way() -> list[ControlPeriod]:
    """In any program. The published journal ends before the first of them."""
    return list(ControlPeriod.all_programs.filter(completed_at=None).order_by("pk"))


def vintages(program: Program) -> range:
    """Opening balances may be older than the program's first year here."""
    issued = Block.objects.of(program).values_list("vintage", flat=True)
    ends = [*issued.order_by("vintage")[:1], *issued.order_by("-vintage")[:1]]
    years = [*ends, program.first_control_period]
    return range(min(years), max(*years, *program.phases) + 1)


def _of_unfinished_year(program: Program) -> Q:
    running = ControlPeriod.objects.of(program).filter(completed_at=None)
    return Q(control_period__in=running.values("year"))


def _is_held(program: Program) -> Q:
    return Q(deducted_as="") | _of_unfinished_year(program)


def _held(program: Program) -> QuerySet[Block]:
    return Block.objects.of(program).filter(_is_held(program))


def holdings(program: Program) -> QuerySet[Block]:
    blocks = _held(program).select_related("account__source")
    return blocks.annotate(quantity=QUANTITY).order_by("account_id", "vintage", "first")


def held_serials(program: Program, number: str, *, on: date | None = None) -> list[SerialRange]:
    """An account's, merged and in order: now, or at the end of a day."""
    if on:
        end = end_of_day(program, on)
        return holdings_before(program, number, end, leaving_out=_of_unfinished_year(program))
    return [serials for _, serials in merged(_held(program).filter(account=number))]


def standings(program: Program, serials: SerialRange) -> QuerySet[Block]:
    """The blocks that have the serials. `is_held` is true or, for a deducted one, not."""
    blocks = having_serials(Block.objects.of(program).select_related("account"), serials)
    return blocks.annotate(is_held=_is_held(program)).order_by("first")


def known_among(program: Program, serials: SerialRange) -> int:
    """How many of them the registry has. A vintage that was moved in has gaps."""
    overlap = Least("last", serials.last) - Greatest("first", serials.first) + 1
    blocks = having_serials(Block.objects.of(program), serials)
    return int(blocks.aggregate(total=Sum(overlap, default=0))["total"])


def began_elsewhere(program: Program, vintage: int) -> bool:
    """Some of the vintage was issued before the program came to this registry."""
    openings = Movement.objects.of(program).filter(vintage=vintage, kind=Kind.OPENING)
    return program.phases[0] <= vintage < program.first_control_period or openings.exists()


def transactions(program: Program) -> QuerySet[Movement]:
    """Only what was recorded has movements, so no waiting transfer can be among them."""
    rows = Movement.objects.of(program).exclude(_of_unfinished_year(program))
    rows = rows.select_related("entry__link", "from_account__source", "to_account__source")
    return rows.defer("entry__details", "entry__private").annotate(quantity=QUANTITY)


def of_party(rows: Any, lookup: str, value: object) -> Any:
    """The transactions that have such an account on either side."""
    accounts = Account.objects.filter(**{lookup: value}).values("pk")
    return rows.filter(Q(from_account__in=accounts) | Q(to_account__in=accounts))


def recorded_from(program: Program, rows: Any, day: date) -> Any:
    return rows.filter(entry__at__gte=start_of_day(program, day))


def recorded_through(program: Program, rows: Any, day: date) -> Any:
    return rows.filter(entry__at__lt=end_of_day(program, day))


def allocations(program: Program) -> QuerySet[Share]:
    """Recorded shares, each with its plant's name and account."""
    account = Account.objects.filter(source=OuterRef("facility_id")).order_by()
    shares = Share.objects.of(program).exclude(recorded_at=None).select_related("recordation")
    return shares.annotate(
        plant=Subquery(account.values("name")), account=Subquery(account.values("number"))
    ).order_by("-recordation__vintage", "recordation__state", "facility_id", "unit_id")


def allocations_of(program: Program, serials: SerialRange) -> QuerySet[Share]:
    return (
        allocations(program)
        .filter(
            recordation__vintage=serials.vintage,
            first__lte=serials.last,
            first__gt=serials.first - F("allowances"),
        )
        .order_by("first")
    )


def outcomes(program: Program) -> QuerySet[Outcome]:
    """Final ones, each with what the plant was allocated of that year's vintage, if known."""
    vintage, plant = OuterRef("control_period"), OuterRef("account__source")
    shares = Share.objects.of(program).exclude(recorded_at=None)
    shares = shares.filter(facility_id=plant, recordation__vintage=vintage)
    total = shares.values("facility_id").annotate(total=Sum("allowances")).values("total")
    imported = AllocatedElsewhere.objects.of(program).filter(source=plant, vintage=vintage)
    pools = Recordation.objects.of(program).filter(
        state=OuterRef("account__source__state"), vintage=vintage, is_elsewhere=True
    )
    elsewhere = Coalesce(
        Subquery(imported.values("allowances")),
        Case(When(~Exists(pools), then=0)),
        output_field=IntegerField(),
    )
    rows = final_outcomes(program).select_related("account__source")
    rows = rows.annotate(allocated=Coalesce(Subquery(total), 0) + elsewhere)
    return rows.order_by("-control_period", "account_id")


def accounts(program: Program) -> QuerySet[Account]:
    """All but the other programs' plants, unless one of those holds this program's allowances."""
    blocks = _held(program).filter(account=OuterRef("pk"))
    total = blocks.values("account").annotate(total=Sum(QUANTITY)).values("total")
    rows = Account.objects.select_related("source")
    rows = rows.annotate(held=Coalesce(Subquery(total), 0), awaits_representative=is_waiting())
    if len(programs()) == 1:
        return rows
    return rows.filter(Q(source=None) | Q(source__in=sources_in(program)) | Exists(blocks))


def programs_shown_for(account: Account) -> list[Program]:
    """Those that its units are in, then those whose allowances it has ever had. Or else all."""
    if len(programs()) == 1:
        return list(programs())
    parts = Participation.all_programs.filter(unit__source__account=account)
    arrivals = Movement.all_programs.filter(to_account=account)
    own, had = (set(r.values_list("program_id", flat=True).distinct()) for r in (parts, arrivals))
    found = (each for each in programs() if each.id in own | had)
    return sorted(found, key=lambda each: each.id not in own) or list(programs())


def total_of(blocks: QuerySet[Block]) -> int:
    return int(blocks.aggregate(total=Sum(QUANTITY, default=0))["total"])


def totals(rows: QuerySet[Any], by: str, amount: Any) -> dict[Any, int]:
    """Sums of the rows, in the order of what they are grouped by."""
    groups = rows.order_by().annotate(group=F(by))
    return dict(groups.values_list("group").annotate(total=Sum(amount)).order_by("group"))
