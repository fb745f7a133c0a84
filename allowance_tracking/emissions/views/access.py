from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from accounts.models import Account
from accounts.queries.participation import programs_of
from accounts.rights import Right, require
from accounts.views.access import signed_in
from allowance_tracking.emissions.members import takes_hours
from allowance_tracking.emissions.models import Result
from hgats.pages.programs import prefer_programs
from hgats.program.obligations import Period


def result_for(request: HttpRequest, pk: int, right: Right = Right.READ) -> Result:
    results = Result.objects.select_related("source__account", "upload__uploaded_by", "plan", "job")
    result = get_object_or_404(results, pk=pk)
    require(signed_in(request), result.source.account, right)
    prefer_programs(request, programs_of(result.source.account))
    return result


def quarter_for(account: Account, year: int, quarter: int) -> Period:
    if not takes_hours(programs_of(account), period := Period(year, quarter)):
        raise Http404("The program has no such quarter.")
    return period
