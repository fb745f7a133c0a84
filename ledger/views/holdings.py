"""An account's overview and its blocks."""

from django.http import HttpRequest, HttpResponse

from accounts import hooks
from accounts.views.access import account_for, account_page, in_order, signed_in
from ledger.queries import QUANTITY, balances, held_blocks
from pages.listing import Column, Listing
from registry import clock

BLOCKS = Listing(
    "Blocks",
    [
        Column("Serials", lambda block: str(block.serials)),
        Column("Allowances", "quantity", numeric=True, sort=True),
        Column("Came by", "get_origin_display", sort="origin"),
        Column("Recorded", "entry.at", sort=True),
    ],
    empty="This account holds no allowances.",
    download=True,
)


def overview(request: HttpRequest, number: str) -> HttpResponse:
    account = account_for(request, number)
    blocks = held_blocks().filter(account=account).annotate(quantity=QUANTITY)
    panels = hooks.account_panels(
        request=request, person=signed_in(request), account=account, now=clock.now()
    )
    context = {
        "balances": balances([number])[number].items(),
        "blocks": BLOCKS.of(request, blocks.select_related("entry").order_by("vintage", "first")),
        "panels": [panel.html(request) for panel in in_order(panels)],
    }
    return account_page(request, account, "ledger/overview.html", context)
