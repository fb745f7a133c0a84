"""Which serials a year will take, and which it took (§60.4154)."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework.request import Request

from accounts.api.access import plant_for, token_signature
from accounts.models import Account
from accounts.rights import Right
from compliance.api import shapes
from compliance.figures import quantity_name
from compliance.queries.deductions import final_deductions, final_outcomes, identification_in_force
from compliance.queries.positions import Position, positions_of
from compliance.queries.previews import preview_between_runs
from compliance.queries.statements import statement_of
from compliance.services.identification import identify_serials
from hgats.api.paging import listed, page_of_list, page_of_rows
from hgats.api.problems import invalid
from hgats.api.shapes import InProgram
from hgats.api.views import Endpoint, acts, answer, reads
from hgats.ledger.queries import merged
from hgats.program.parameters import Program
from hgats.program.serials import first_repeat
from hgats.registry import clock


class SerialsToDeduct(Endpoint):
    @reads(
        "get_serials_to_deduct",
        "See which serials an open year would take",
        query=InProgram,
        gives=shapes.SerialsToDeductSerializer,
    )
    def get(self, request: Request, number: str, year: int) -> HttpResponse:
        """With the serials that you have identified, if any."""
        own = _open_positions(self.asked["program"], plant_for(request, number), year)
        return answer(_serials_to_deduct(own, year))

    @acts(
        "identify_serials",
        "Name the serials to deduct first",
        takes=shapes.IdentifyingSerializer,
        gives={201: shapes.SerialsToDeductSerializer},
    )
    def post(self, request: Request, number: str, year: int) -> HttpResponse:
        """Until the year's transfer deadline, in place of any named before."""
        account, body = plant_for(request, number, Right.SIGN), self.body()
        program, serials = body["program"], body["serials"]
        if repeat := first_repeat(serials):
            raise invalid({"serials": f"{repeat} is named twice."})
        own = _open_positions(program, account, year)
        identify_serials(
            signature=token_signature(request),
            program=program,
            account=account,
            control_period=year,
            serials=serials,
            now=clock.now(),
        )
        return answer(_serials_to_deduct(own, year), 201)


class Deductions(Endpoint):
    @reads(
        "list_deductions",
        "List the serials that were deducted",
        query=shapes.DeductionFilters,
        gives=listed(shapes.DeductionSerializer),
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """For closed years. Adjacent serials are merged."""
        account, chosen = plant_for(request, number), {"control_period": "control_period"}
        program = self.asked["program"]
        blocks = final_deductions(program).filter(account=account, **self.filters(**chosen))
        rows = (
            {
                "program": program,
                "account": number,
                "control_period": year,
                "kind": kind,
                "serials": serials,
            }
            for (year, kind), serials in merged(blocks, "control_period", "deducted_as")
        )
        return self.answer_page(shapes.DeductionSerializer, page_of_list(list(rows), self.asked))


class Outcomes(Endpoint):
    @reads(
        "list_outcomes",
        "List how a plant came out of each year",
        query=shapes.OutcomeFilters,
        gives=listed(shapes.OutcomeSerializer),
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """The latest closed year first."""
        rows = final_outcomes(self.asked["program"]).filter(account=plant_for(request, number))
        page = page_of_rows(rows, self.asked, newest_first=True)
        return self.answer_page(shapes.OutcomeSerializer, page)


class Statement(Endpoint):
    @reads(
        "get_statement", "Trace a closed year", query=InProgram, gives=shapes.StatementSerializer
    )
    def get(self, request: Request, number: str, year: int) -> HttpResponse:
        """From each quarter's emissions to each serial, with the section that decides it."""
        outcomes = final_outcomes(self.asked["program"]).filter(account=plant_for(request, number))
        outcome = get_object_or_404(outcomes, control_period=year)
        statement = statement_of(outcome)
        traced = {
            quantity_name(outcome.program): statement.total.exact,
            "is_imported": statement.total.imported is not None,
            "outcome": outcome,
            "statement": statement,
            "corrections": outcome.corrections.select_related("entry").order_by("pk"),
        }
        return answer(shapes.StatementSerializer(traced))


def _open_positions(program: Program, account: Account, year: int) -> list[Position]:
    own = positions_of(program, account, clock.now())
    if year not in (each.year for each in own):
        raise Http404("That year is not open for this source.")
    return own


def _serials_to_deduct(own: list[Position], year: int) -> shapes.SerialsToDeductSerializer:
    program = own[0].program
    in_force = identification_in_force(program, own[0].account.number, year)
    preview = preview_between_runs(own, year, in_force.serials if in_force else [])
    return shapes.SerialsToDeductSerializer(
        {"program": program, "identification": in_force, "preview": preview}
    )
