"""A plant's requests for the set-aside, which its reported emissions cap."""

from django.http import HttpResponse
from rest_framework.request import Request

from accounts.api.access import plant_for, token_signature, unit_of
from accounts.rights import Right
from allocations.api import shapes
from allocations.queries.requests import all_requests
from allocations.queries.set_aside import Eligibility
from allocations.services.requests import request_set_aside
from compliance.queries.caps import emitted_by_unit
from hgats.api.paging import listed, page_of_list, page_of_rows
from hgats.api.views import Endpoint, acts, answer, reads
from hgats.registry import clock


class SetAsideEligibility(Endpoint):
    @reads(
        "list_set_aside_eligibility",
        "See which units may ask for the set-aside",
        query=shapes.PagedInProgram,
        gives=listed(shapes.EligibilitySerializer),
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """For the present year ."""
        source, program = plant_for(request, number).source, self.asked["program"]
        eligibility = Eligibility(program, source.state, clock.now())
        emitted = emitted_by_unit(program, source.state, eligibility.year - 1)
        rows = (
            {
                "program": program,
                "year": eligibility.year,
                "unit_id": unit.identifier,
                "due": eligibility.due,
                "obstacle": eligibility.obstacle(unit) or None,
                "prior_year_quantity": emitted[unit.key].quantity,
                "prior_year_ounces": emitted[unit.key].quantity
                if program.unit == "ounce"
                else None,
                "cap": emitted[unit.key].cap,
            }
            for unit in source.units.all()
        )
        return self.answer_page(shapes.EligibilitySerializer, page_of_list(rows, self.asked))


class SetAsideRequests(Endpoint):
    @reads(
        "list_set_aside_requests",
        "List a plant's set-aside requests",
        query=shapes.PagedInProgram,
        gives=listed(shapes.SetAsideRequestSerializer),
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """With the State's decisions."""
        rows = all_requests(self.asked["program"]).filter(
            unit__source__account=plant_for(request, number)
        )
        page = page_of_rows(rows, self.asked, newest_first=True)
        return self.answer_page(shapes.SetAsideRequestSerializer, page)

    @acts(
        "request_set_aside",
        "Ask for the new unit set-aside",
        takes=shapes.AskingSerializer,
        gives={201: shapes.SetAsideRequestSerializer},
    )
    def post(self, request: Request, number: str) -> HttpResponse:
        """For the present year, in place of the unit's earlier request ."""
        account, body = plant_for(request, number, Right.SIGN), self.body()
        program, unit, now = body["program"], unit_of(account, body), clock.now()
        emitted = emitted_by_unit(program, unit.source.state, clock.local_date(now).year - 1)
        made = request_set_aside(
            signature=token_signature(request),
            program=program,
            unit=unit,
            requested=body["requested"],
            reported=emitted[unit.key].quantity,
            now=now,
        )
        return answer(shapes.SetAsideRequestSerializer(made), 201)
