"""Where each plant stands, how to cover it, and by when."""

from django.http import HttpResponse
from rest_framework.request import Request

from accounts.api.access import caller, whole_person
from accounts.api.shapes import DutySerializer
from accounts.rights import Right, accounts_with
from compliance.api import shapes
from compliance.queries.covering import balance_of
from compliance.queries.dates import calendar_dates
from compliance.queries.positions import positions
from hgats.api.paging import Paged, listed, page_of_list
from hgats.api.shapes import InProgram
from hgats.api.views import Endpoint, answer, reads
from hgats.registry import clock


class Positions(Endpoint):
    @reads(
        "list_positions",
        "See whether your plants are short",
        query=shapes.PositionFilters,
        gives=listed(shapes.PositionSerializer),
    )
    def get(self, request: Request) -> HttpResponse:
        """For each plant that you may read, and each year of one program that is not closed."""
        accounts = accounts_with(caller(request), Right.READ).filter(**self.filters(account="pk"))
        found, year = (
            positions(self.asked["program"], accounts, clock.now(), reader=caller(request)),
            self.asked.get("year"),
        )
        rows = (each for own in found.values() for each in own if year in (None, each.year))
        return self.answer_page(shapes.PositionSerializer, page_of_list(rows, self.asked))


class Covering(Endpoint):
    @reads(
        "plan_covering",
        "Plan transfers that cover shortfalls",
        query=InProgram,
        gives=shapes.CoveringSerializer,
    )
    def get(self, request: Request) -> HttpResponse:
        """From the surplus of the plants that you sign for. Send it to `transfers/batch/`."""
        balance = balance_of(self.asked["program"], caller(request), clock.now())
        plan = {
            "program": balance.program,
            "year": balance.year,
            "transfers": balance.orders(balance.spare),
        }
        return answer(shapes.CoveringSerializer(plan))


class Calendar(Endpoint):
    @reads("list_dates", "List your dates", query=Paged, gives=listed(DutySerializer))
    def get(self, request: Request) -> HttpResponse:
        """What is due, and the coming deadlines. The token must not be limited to some accounts."""
        dates = calendar_dates(whole_person(request), clock.now())
        return self.answer_page(DutySerializer, page_of_list(dates, self.asked))
