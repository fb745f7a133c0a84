"""Requests for the set-aside: what each gets, and the decisions that wait for a signature."""

from decimal import Decimal

from django.db.models import Case, Exists, IntegerField, OuterRef, QuerySet, Subquery, When
from django.db.models.functions import Coalesce
from pydantic import BaseModel

from allocations.models import Draft, Line, Pool, Recordation, SetAsideRequest, Share
from hgats.pages import formats
from hgats.program.parameters import Program


class Decision(BaseModel):
    accepted: int
    prior_year_emissions: Decimal
    reason: str


def all_requests(program: Program) -> QuerySet[SetAsideRequest]:
    """Each with what it is `allocated` by the set-aside that stands, or None while none does."""
    state, year = OuterRef("unit__source__state"), OuterRef("year")
    own = {"facility_id": OuterRef("unit__source"), "unit_id": OuterRef("unit__identifier")}
    recorded = {"state": state, "vintage": year, "pool": Pool.SET_ASIDE}
    waiting = {
        "state": state,
        "year": year,
        "pool": Pool.SET_ASIDE,
        "status": Draft.Status.SUBMITTED,
    }
    shares = Share.objects.of(program).filter(
        **own, **{f"recordation__{k}": v for k, v in recorded.items()}
    )
    lines = Line.objects.of(program).filter(**own, **{f"draft__{k}": v for k, v in waiting.items()})
    is_final = Exists(Recordation.objects.of(program).filter(**recorded))
    figures = {
        "is_final": is_final,
        "allocated": Coalesce(
            Subquery(shares.values("allowances")),
            Subquery(lines.values("allowances")),
            Case(When(is_final | Exists(Draft.objects.of(program).filter(**waiting)), then=0)),
            output_field=IntegerField(),
        ),
    }
    requests = SetAsideRequest.objects.of(program).annotate(**figures)
    return requests.select_related("unit__source__account")


def requests_of(program: Program, state: str, year: int) -> QuerySet[SetAsideRequest]:
    return all_requests(program).filter(unit__source__state=state, year=year).order_by("unit")


def unsigned_drafts(program: Program, state: str, year: int) -> QuerySet[Draft]:
    unsigned = (Draft.Status.COMPUTING, Draft.Status.DRAFT)
    return Draft.objects.of(program).filter(
        state=state, year=year, method=Draft.Method.REQUESTS, status__in=unsigned
    )


def unsigned_change(program: Program, state: str, year: int) -> Draft | None:
    """The draft that holds the decisions which were changed after the set-aside was signed."""
    return unsigned_drafts(program, state, year).exclude(decisions={}).last()


def changed_decisions(draft: Draft | None) -> dict[int, Decision]:
    """By the request's ID."""
    changed = draft.decisions if draft else {}
    return {int(pk): Decision.model_validate(each) for pk, each in changed.items()}


def as_decided_in(draft: Draft) -> list[SetAsideRequest]:
    """The requests as signing the draft would leave them. They are not for saving."""
    requests, changed = (
        list(requests_of(draft.program, draft.state, draft.year)),
        changed_decisions(draft),
    )
    for request in requests:
        for name, value in changed.get(request.pk, ()):
            setattr(request, name, value)
    return requests


def decision_changes(draft: Draft) -> list[str]:
    """In words, for as long as the draft is unsigned."""
    changed = changed_decisions(draft)
    return [
        f"{request.unit.source.account}, unit {request.unit.identifier}: {new.accepted:,} accepted "
        f"in place of {request.accepted:,}, on "
        f"{formats.emitted(new.prior_year_emissions, draft.program)}. {new.reason}".strip()
        for request in requests_of(draft.program, draft.state, draft.year)
        if (new := changed.get(request.pk))
    ]
