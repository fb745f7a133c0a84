"""The price report."""

from django.db.models import FloatField
from django.db.models.functions import Cast
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from allowance_tracking.disclosure import averaging
from allowance_tracking.disclosure.columns import amount
from allowance_tracking.disclosure.queries.prices import published_prices
from allowance_tracking.disclosure.views.access import public
from hgats.pages.formats import dollars
from hgats.pages.listing import Column, Filter, Listing
from hgats.pages.programs import program_of


@public
def prices(request: HttpRequest) -> HttpResponse:
    rows = published_prices(program_of(request))
    vintages = rows.order_by("vintage").values_list("vintage", flat=True).distinct()
    listing = Listing(
        "Prices",
        [
            Column("Month", "year_and_month", sort="month.first_day"),
            Column("Vintage", "vintage", sort=True),
            Column(
                "Price",
                "price",
                numeric=True,
                format=dollars,
                sort=Cast("price", FloatField()),
                is_key=True,
            ),
            amount("Trades", "trades"),
            amount("Allowances", "allowances"),
        ],
        filters=[Filter("Vintage", "vintage", vintages)],
        empty="No price has been published yet.",
        download=True,
    )
    context = {
        "table": listing.of(request, rows.order_by("-month__first_day", "vintage")),
        "least_trades": averaging.LEAST_TRADES,
        "least_representatives": averaging.LEAST_REPRESENTATIVES,
    }
    return render(request, "public/prices.html", context)
