from collections.abc import Mapping
from typing import Any

from django.http import HttpResponse
from rest_framework.request import Request

from allowance_tracking.assurance.api import shapes
from allowance_tracking.assurance.models import Determination, Requirement
from allowance_tracking.assurance.queries.results import Result, results
from hgats.api.paging import listed, page_of_list
from hgats.api.views import Endpoint, reads


class Results(Endpoint):
    is_public = True

    @reads(
        "list_assurance",
        "List each State's assurance result in each closed year",
        query=shapes.AssuranceFilters,
        gives=listed(shapes.AssuranceResultSerializer),
    )
    def get(self, request: Request) -> HttpResponse:
        """By State and year. A final year keeps its figures, whatever is corrected later."""
        program, year = self.asked["program"], self.asked.get("control_period")
        state = self.asked.get("state", "").upper()
        chosen = (
            each
            for each in results(program)
            if year in (None, each.control_period) and state in ("", each.state)
        )
        page = page_of_list(chosen, self.asked)
        notices = {each.control_period: each for each in Determination.objects.of(program)}
        owing = {
            (each.determination_id, min(each.plants)): each
            for each in Requirement.objects.of(program)
        }
        rows = [
            {"program": program, **each._asdict()}
            | _of_notice(each, notices.get(each.control_period), owing)
            for each in page.rows
        ]
        return self.answer_page(shapes.AssuranceResultSerializer, page._replace(rows=rows))


def _of_notice(
    result: Result, notice: Determination | None, owing: Mapping[tuple[int, str], Requirement]
) -> dict[str, Any]:
    calculation = notice.calculations.get(result.state) if notice else None
    if not (notice and calculation and calculation.exceedance):
        return {"stage": None, "deadline": None, "groups": []}
    groups = []
    for group in calculation.groups:
        own = owing.get((notice.pk, group.accounts[0]))
        groups.append(
            {
                "plants": group.accounts,
                "share": group.share,
                "assurance_level": group.level,
                "allowances": calculation.required_of(group),
                "account": own and own.account_id,
                "deducted": own.deducted if own and notice.deducted_at else None,
            }
        )
    stage = "deducted" if notice.deducted_at else "final" if notice.final_at else "noticed"
    return {"stage": stage, "deadline": notice.deadline, "groups": groups}
