"""Choosing drafts, and signing for them."""

from collections.abc import Iterator, Sequence

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.models import Submission
from accounts.signing.views.review import review_and_sign, signing_page
from allocations.models import Draft, Pool
from allocations.queries.dates import due_day
from allocations.queries.pools import Pools, still_open
from allocations.services.submitting import allocation_document, check_submittable, submit_drafts
from allocations.views.access import chosen_drafts, person_for, program_for
from hgats.errors import Refused
from hgats.pages.formats import day, state_name
from hgats.registry import clock


def _first_draft(submission: Submission) -> str:
    return submission.drafts.earliest("year", "pool").get_absolute_url()


@signing_page(then=_first_draft)
def submit(request: HttpRequest, state: str) -> HttpResponse:
    person_for(request, state)
    program = program_for(request, state)
    own, refusal = Draft.objects.of(program).filter(state=state).defer("working"), ""
    back = reverse("state_allocations", args=[state])
    if drafts := chosen_drafts(request, own):
        try:
            check_submittable(drafts)
        except Refused as error:
            refusal = str(error)
        else:
            return review_and_sign(
                request,
                document=allocation_document(drafts),
                act=lambda signature, now: submit_drafts(
                    signature=signature, drafts=drafts, now=now
                ),
                context={"effect": " ".join(_effects(drafts)), "cancel": back},
            )
    context = {
        "state": state,
        "name": state_name(state),
        "drafts": still_open(own).order_by("year", "pool", "pk"),
        "chosen": drafts,
        "refusal": refusal,
    }
    return render(request, "allocations/choose.html", context)


def _effects(drafts: Sequence[Draft]) -> Iterator[str]:
    program = drafts[0].program
    pools, today = Pools(program, drafts[0].state), clock.local_date(clock.now())
    yield (
        "These numbers go to the Administrator to be recorded, and each plant can see its own. "
        "Until they are recorded you may submit others in their place. After that they are final."
    )
    for draft in drafts:
        if earlier := pools.drafts.get((draft.state, draft.year, draft.pool)):
            what = "the default" if earlier.is_default else earlier.reference
            yield f"{draft.reference} replaces {what} for {draft.year}."
    for year in sorted({d.year for d in drafts if d.pool == Pool.MAIN}):
        set_aside = pools.drafts.get((drafts[0].state, year, Pool.SET_ASIDE))
        if set_aside and set_aside.status == Draft.Status.SUBMITTED and not set_aside.is_default:
            yield f"The set-aside for {year} stays as submitted: work it out again if need be."
    days = (due_day(program, d.state, d.year, d.pool) for d in drafts)
    if (due := min((d for d in days if not clock.is_before_the_start(d)), default=today)) < today:
        yield f"This is late, and will be marked so: it was due by {day(due)}."
