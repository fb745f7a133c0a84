"""A plant's allocations."""

from django.http import HttpResponse
from rest_framework.request import Request

from accounts.api.access import plant_for
from allocations.api import shapes
from allocations.queries.plants import allocated_to
from hgats.api.paging import listed, page_of_list
from hgats.api.views import Endpoint, reads


class Allocations(Endpoint):
    @reads(
        "list_allocations",
        "List a plant's allocations",
        query=shapes.AllocationFilters,
        gives=listed(shapes.AllocationSerializer),
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """By vintage, pool and unit."""
        source, vintage = plant_for(request, number).source, self.asked.get("vintage")
        allocated = allocated_to(self.asked["program"], source)
        rows = (each for each in allocated if vintage in (None, each.vintage))
        return self.answer_page(shapes.AllocationSerializer, page_of_list(rows, self.asked))
