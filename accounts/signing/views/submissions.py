"""The copy of record, and lists of them."""

from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts import hooks
from accounts.models import Submission
from accounts.parties import exact_copy, is_withheld, part_for
from accounts.people.disowning_links import receipt_link
from accounts.people.queries.people import is_disowned
from accounts.rights import Right, has_right
from accounts.views.access import in_order, signed_in, submission_for
from accounts.views.submissions_table import submissions_table
from hgats.pages.downloads import file_headers
from hgats.registry import clock

_JUST_NOW = timedelta(minutes=2)


def own_submissions(request: HttpRequest) -> HttpResponse:
    table = submissions_table(request, signed_in(request).submissions.all())
    intro = "Everything signed with your credentials. If one was not you, open it and say so."
    context = {"table": table, "title": "Your signed submissions", "intro": intro}
    return render(request, "pages/list_page.html", context)


def copy_of_record(request: HttpRequest, pk: int) -> HttpResponse:
    person, whole = signed_in(request), get_object_or_404(Submission, pk=pk)
    if part := part_for(whole, person):
        shown = {"submission": whole, "document": part, "flags": whole.flags.order_by("pk")}
        return render(request, "accounts/submission_part.html", shown)
    submission = submission_for(request, pk)
    is_own = submission.signer_id == person.pk and not is_disowned(submission)
    panels = in_order(hooks.submission_panels(submission=submission, person=person))
    withheld = is_withheld(submission, person)
    context = {
        "submission": submission,
        "document": submission.record | ({"confidential": []} if withheld else {}),
        "is_withheld": withheld,
        "flags": submission.flags.order_by("pk"),
        "panels": [panel.html(request) for panel in panels],
        "disown_url": receipt_link(submission) if is_own else "",
        "is_fresh": is_own and timedelta() <= clock.now() - submission.signed_at < _JUST_NOW,
        "reads_account": submission.account and has_right(person, submission.account, Right.READ),
    }
    return render(request, "accounts/submission.html", context)


def download(request: HttpRequest, pk: int) -> HttpResponse:
    """Exactly the bytes that were hashed."""
    submission = submission_for(request, pk)
    headers = file_headers(f"{submission.reference}.json")
    return HttpResponse(exact_copy(submission, signed_in(request)), headers=headers)
