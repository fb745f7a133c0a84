"""The tables of a person's deals and forwards, or of those of one of their accounts."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime

from django.db.models import Case, F, Q, TextField, Value, When
from django.http import HttpRequest

from accounts.overview import Panel
from hgats.pages.formats import day, dollars
from hgats.pages.listing import Column, Filter, Listing, Table
from hgats.registry import clock
from transfers.models import Deal, Leg
from transfers.queries.deal_changes import Change, vintages_of
from transfers.queries.deals import deals_of, having_status, with_terms
from transfers.wording import of_program

MOST_FORWARDS = 20
TONES = {
    "Unapproved": "warning",
    "Offered": "info",
    "Accepted": "info",
    "Held": "warning",
    "Pending": "info",
    "Settled": "success",
    "Declined": "neutral",
    "Withdrawn": "neutral",
    "Expired": "neutral",
    "Failed": "danger",
    "Reversed": "neutral",
}


def status_word(deal: Deal, now: datetime) -> str:
    return deal.status_at(now).value.capitalize()


def _its_day(deal: Deal) -> str:
    return f"For {day(deal.settles_on)}" if deal.settles_on else ""


def _briefly(leg: Leg) -> str:
    vintages = ", ".join(map(str, vintages_of(leg)))
    price = "" if leg.price is None else f" at {dollars(leg.price)}"
    return f"{leg.quantity:,} {of_program(leg.program, 'of')} {vintages}{price}"


def forwards_panel(
    forwards: Sequence[Change], *, names_account: bool = False, order: int = 15
) -> Panel:
    context = {
        "forwards": [
            (each, of_program(each.leg.program, str(each.vintage)))
            for each in forwards[:MOST_FORWARDS]
        ],
        "later": len(forwards[MOST_FORWARDS:]),
        "names_account": names_account,
    }
    return Panel(template="deals/forwards.html", context=context, order=order)


def deals_table(request: HttpRequest, own: Collection[str], *, is_brief: bool = False) -> Table:
    """Each from the side of the account among `own`, or of its offerer if both are."""
    now = clock.now()

    def sides(deal: Deal) -> tuple[str, str]:
        return deal.parties if deal.offerer_id in own else deal.parties[::-1]

    def party(label: str, side: int) -> Column:
        return Column(
            label, lambda deal: deal.party(sides(deal)[side]).name, hint=lambda d: sides(d)[side]
        )

    def legs(label: str, side: int) -> Column:
        def of(deal: Deal) -> str | None:
            sent = (leg for leg in deal.legs.all() if leg.transferor_id == sides(deal)[side])
            return "; ".join(map(_briefly, sent)) or None

        return Column(label, of)

    def own_reference(deal: Deal) -> str:
        theirs = (deal.own_reference(each) for each in deal.parties if each in own)
        return next(filter(None, theirs), "")

    def searchable(side: str) -> Case:
        """Empty for the other party's side, so that no search can tell its reference."""
        return Case(
            When(Q(**{f"{side}__in": own}), then=F(f"{side}_reference")),
            default=Value(""),
            output_field=TextField(),
        )

    statuses = [(each, each.capitalize()) for each in Deal.Status.values]
    listing = Listing(
        "Deals",
        [
            Column(
                "Reference", "reference", link="get_absolute_url", hint=own_reference, serials=True
            ),
            Column("Status", lambda deal: status_word(deal, now), tag=TONES, hint=_its_day),
            Column("Offered", lambda deal: clock.local_date(deal.offered_at or deal.created_at)),
            *([party("Your account", 0)] if len(own) > 1 else []),
            party("With", 1),
            legs("You deliver", 0),
            legs("You receive", 1),
            Column("Delivery date", "settles_on", is_download_only=True),
            Column("Your reference", own_reference, is_download_only=True),
        ],
        search=[
            *("reference", "offered_as", "accepted_as"),
            *("offerer.name", "offerer.number", "counterparty.name", "counterparty.number"),
        ],
        filters=[
            Filter("Status", lambda rows, word: rows.filter(having_status(word, now)), statuses)
        ],
        empty="No deals yet. A deal is a purchase, a sale or a swap that both parties sign.",
        download=True,
    )
    rows = with_terms(deals_of(own)).alias(
        offered_as=searchable("offerer"), accepted_as=searchable("counterparty")
    )
    if is_brief:
        listing = replace(listing, search=(), filters=(), per_page=5)
    return listing.of(request, rows.order_by(F("closed_at").desc(nulls_first=True), "-pk"))
