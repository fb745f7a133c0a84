"""The copy of record."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.models import Submission
from accounts.rights import Right, require, require_administrator
from accounts.views.access import signed_in


def copy_of_record(request: HttpRequest, pk: int) -> HttpResponse:
    person = signed_in(request)
    submission = get_object_or_404(Submission.objects.select_related("account"), pk=pk)
    if submission.signer_id != person.pk:
        if submission.account:
            require(person, submission.account, Right.READ)
        else:
            require_administrator(person)
    context = {"submission": submission, "document": submission.record}
    return render(request, "accounts/submission.html", context)
