"""What a signature agrees to, and the copies of record."""

from django.http import HttpResponse
from rest_framework.request import Request

from accounts.api import shapes
from accounts.api.access import account_for, caller, whole_person
from accounts.parties import exact_copy
from accounts.views.access import submission_for
from hgats.api.paging import listed, page_of_list, page_of_rows
from hgats.api.views import Endpoint, answer, reads


class Certifications(Endpoint):
    is_public = True

    @reads(
        "list_certifications",
        "Read what `certify: true` agrees to",
        query=shapes.CertificationFilters,
        gives=listed(shapes.CertificationSerializer),
    )
    def get(self, request: Request) -> HttpResponse:
        """A signature for a plant makes `source`, and one for a general account `general_account`.

        A report makes `quarterly_report` too.
        """
        statements = self.asked["program"].certifications.model_dump()
        names = ("source", "general_account", "quarterly_report")
        page = page_of_list(({"name": name} | statements[name] for name in names), self.asked)
        return self.answer_page(shapes.CertificationSerializer, page)


class Submissions(Endpoint):
    @reads(
        "list_submissions",
        "List signed submissions",
        query=shapes.SubmissionFilters,
        gives=listed(shapes.SubmissionSerializer),
    )
    def get(self, request: Request) -> HttpResponse:
        """An account's, or your own, the newest first."""
        number = self.asked.get("account")
        owner = account_for(request, number) if number else whole_person(request)
        rows = owner.submissions.select_related("signer").prefetch_related("flags").defer("content")
        page = page_of_rows(rows, self.asked, newest_first=True)
        return self.answer_page(shapes.SubmissionSerializer, page)


class OneSubmission(Endpoint):
    @reads("get_submission", "Read who signed what, and when", gives=shapes.SubmissionSerializer)
    def get(self, request: Request, id: int) -> HttpResponse:
        """For its signer, and for those who may read its account."""
        return answer(shapes.SubmissionSerializer(submission_for(request._request, id)))


class Record(Endpoint):
    @reads("get_copy_of_record", "Download a copy of record", gives=dict)
    def get(self, request: Request, id: int) -> HttpResponse:
        """Exactly the bytes that were hashed: the content, the certification and the signature.

        One that has a trade's terms is only for its signer and its account's own people.
        """
        submission = submission_for(request._request, id)
        return HttpResponse(exact_copy(submission, caller(request)), "application/json")
