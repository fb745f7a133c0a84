"""A monitor's availability and outages, and a location's trap pairs."""

from typing import Any

from django.http import HttpRequest
from django.utils.html import format_html

from allowance_tracking.certification.wording import hour_text
from allowance_tracking.emissions.showing.located import Located
from allowance_tracking.emissions.summary import OutageLine
from hgats.monitoring.clock import start_of
from hgats.monitoring.quantities import QUANTITIES
from hgats.pages.listing import Column, Listing


def monitor(request: HttpRequest, at: Located, column: str) -> dict[str, Any] | None:
    quantity = QUANTITIES[column]
    found = at.kept.details.monitors.get(at.id, {}).get(quantity.parameter or "")
    if found is None or not (found.availability or found.outages):
        return None
    has_cost, has_ounces = quantity.parameter == "hg", "hg_oz" in at.frame.schema
    columns = [
        Column(
            "From",
            lambda each: start_of(each.first).isoformat(" ", "minutes"),
            format=lambda text: format_html('<span class="nowrap">{}</span>', text),
            link=lambda each: at.day_url(start_of(each.first).date()),
            sort="first",
        ),
        Column("Hours", "hours", numeric=True, is_key=True, sort=True, hint=_beyond),
        *[Column("Mercury (oz)", "hg_oz", numeric=True, sort=True)] * has_ounces,
        *[Column("Cost (oz)", "extra_oz", numeric=True, sort=True)] * has_cost,
        Column("Rule", lambda each: "; ".join(each.rules), hint=_why),
        Column("Availability (%)", "lowest_availability", numeric=True),
    ]
    listing = Listing(
        f"Outages of {quantity.label} at location {at.id}",
        columns,
        empty="No hour was substituted.",
        per_page=20,
        download=True,
    )
    return {
        "name": quantity.label,
        "availability": found.availability,
        "has_cost": has_cost,
        "has_ounces": has_ounces,
        "outages": listing.of(request, found.outages),
    }


def trap_pairs(at: Located) -> list[dict[str, object]]:
    return [
        {"pair": pair, "period": f"{hour_text(pair.first)}, to {hour_text(pair.last)}"}
        for pair in at.kept.details.traps.get(at.id, [])
    ]


def _beyond(outage: OutageLine) -> str:
    more = outage.whole_hours - outage.hours
    return f"and {more:,} in other quarters" if more else ""


def _why(outage: OutageLine) -> str:
    return f"Readings void: {'; '.join(outage.causes)}" if outage.causes else ""
