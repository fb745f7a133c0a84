"""The owners and operators, and each one's plants, units and accounts."""

from dataclasses import replace

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.representation.shares import owner_key
from allowance_tracking.disclosure import columns, listings
from allowance_tracking.disclosure.queries import records
from allowance_tracking.disclosure.queries.tenures import owners, tenures
from allowance_tracking.disclosure.views.access import public
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import program_of


@public
def owner_list(request: HttpRequest) -> HttpResponse:
    """Of every program, since an account's list is."""
    table = listings.OWNERS.of(request, owners())
    return render(request, "public/list.html", {"table": table})


@public
def owner_page(request: HttpRequest, slug: str) -> HttpResponse:
    owner = next((each for each in owners() if each.slug == slug), None)
    if owner is None:
        raise Http404("No list has such an owner or operator.")
    program, numbers = program_of(request), owner.present | owner.former
    accounts = records.accounts(program).in_bulk(numbers)
    rows = [
        {**each._asdict(), "account": accounts[each.number]}
        for each in tenures(list(accounts))
        if owner_key(each.name) == owner_key(owner.name)
    ]
    rows.sort(key=lambda row: (row["account"].name, row["number"], row["first_day"]))
    shown = [
        *columns.named(program, "Name", "account.name", "number"),
        columns.state(program, lambda row: columns.state_of(row["account"])),
        Column("Role", "role"),
        Column("Units", lambda row: ", ".join(row["units"])),
        Column("Listed from", "first_day", sort=True),
    ]
    held = columns.amount("Allowances in the account", "account.held")
    now = Listing("Now", [*shown, held], download=True, empty="It is on no list in this program.")
    formerly = replace(now, title="Formerly", columns=[*shown, Column("Through", "last_day")])
    tables = [now.of(request, [row for row in rows if not row["last_day"]])]
    if ended := [row for row in rows if row["last_day"]]:
        tables.append(formerly.of(request, ended))
    present = [accounts[number] for number in owner.present if number in accounts]
    context = {
        "name": owner.name,
        "plants": sum(each.is_compliance for each in present),
        "desks": sum(each.is_general for each in present),
        "held": sum(each.held for each in present),  # type: ignore[attr-defined]
        "elsewhere": len(numbers) - len(accounts),
        "tables": tables,
        # A bar would part the name in two there.
        "is_downloadable": "|" not in owner.name and owner.name.isprintable(),
    }
    return render(request, "public/owner.html", context)
