"""The price report."""

from django.http import HttpResponse
from rest_framework import serializers as s
from rest_framework.request import Request

from allowance_tracking.disclosure.queries.prices import published_prices
from hgats.api.paging import Paged, listed, page_of_rows
from hgats.api.shapes import Exact, InProgram, ProgramCode, Shape, year_parameter
from hgats.api.views import Endpoint, reads


class PriceSerializer(Shape):
    example = {
        "program": "HG",
        "month": "2012-02",
        "vintage": 2012,
        "price": "1862.50",
        "trades": 14,
        "allowances": 960,
    }

    program = ProgramCode()
    month = s.CharField(source="year_and_month", help_text="In which the transfers were recorded.")
    vintage = s.IntegerField()
    price = Exact(help_text="Dollars an allowance, weighted by volume.")
    trades = s.IntegerField()
    allowances = s.IntegerField()


class PriceFilters(InProgram, Paged):
    month = s.RegexField(
        r"^[12][0-9]{3}-(0[1-9]|1[0-2])$", required=False, help_text="Like 2012-02."
    )
    vintage = year_parameter()


class Prices(Endpoint):
    is_public = True

    @reads("list_prices", "List monthly prices", query=PriceFilters, gives=listed(PriceSerializer))
    def get(self, request: Request) -> HttpResponse:
        """The newest first. A figure never changes. One that could give away a price is absent."""
        rows = published_prices(self.asked["program"]).filter(**self.filters(vintage="vintage"))
        if month := self.asked.get("month"):
            rows = rows.filter(month__first_day=f"{month}-01")
        return self.answer_page(PriceSerializer, page_of_rows(rows, self.asked, newest_first=True))
