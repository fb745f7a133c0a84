"""A program's public lists. A State's page and an account's page show parts of the same ones."""

from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from django.urls import reverse

from accounts.models import Account
from allocations.queries.dates import pools_of
from allowance_tracking.disclosure import columns
from allowance_tracking.disclosure.columns import amount, emitted, key, named, state_filter
from allowance_tracking.disclosure.queries import records
from allowance_tracking.disclosure.queries.budgets import program_years
from hgats.ledger.books import Kind
from hgats.ledger.models import KINDS, Entry
from hgats.pages.fields import state_choices
from hgats.pages.listing import Column, Filter, Listing
from hgats.program.obligations import quarters_of
from hgats.program.parameters import Program
from hgats.registry import clock

_list = partial(Listing, download=True, per_page=25)
_ALLOCATED, _ELSEWHERE = amount("Allocated", "allocated"), "Recorded elsewhere"
_RESULTS = {"Complied": "success", "Excess emissions": "danger"}

OWNERS = _list(
    "Owners and operators",
    [
        Column(
            "Name", "name", link=lambda row: reverse("public_owner", args=[row.slug]), sort=True
        ),
        key(amount("Plants and accounts now", lambda row: len(row.present))),
        amount("Formerly", lambda row: len(row.former)),
    ],
    search=["name"],
    empty="No list of owners is on file yet.",
)


def without(listing: Listing, *labels: str) -> Listing:
    """For a page that already says what those columns and filters would."""
    return replace(
        listing,
        columns=[column for column in listing.columns if column.label not in labels],
        filters=[each for each in listing.filters if each.label not in labels],
        search=() if "Account" in labels else listing.search,
        per_page=10,
    )


def kinds_of_movement(program: Program) -> list[tuple[str, str]]:
    labels = dict(KINDS) | {Kind.OPENING.value: "Opening balance"}
    return [each for each in labels.items() if program.assurance_rule or each[0] != Kind.ASSURANCE]


def budgets(program: Program) -> Listing:
    link = columns.link_to(program, "public_state", "state")
    trades = [Column("Trades", "trades")] if program.allocations.method == "formula" else []
    beyond = [amount("Supplemental pool", "supplemental")] if program.supplemental_rule else []
    return _list(
        "Budgets",
        [
            Column("State", "name", link=link, sort=True),
            Column("Year", "year", sort=True),
            *trades,
            key(emitted(program, "Budget", "budget")),
            replace(_ALLOCATED, hint=lambda row: row.is_elsewhere and _ELSEWHERE),
            *beyond,
            emitted(program, "Emissions", "emissions"),
            amount("Deducted", "deducted"),
            emitted(program, "Excess", "excess"),
            amount("Plants", "plants"),
            amount("Allocated, with no account yet", "waiting"),
        ],
        filters=[
            state_filter(program, "state"),
            Filter("Year", "year", partial(program_years, program)),
        ],
        per_page=60,
    )


def accounts(program: Program) -> Listing:
    return _list(
        "Plants and accounts",
        [
            *named(program, "Name", "name", "number"),
            Column(
                "Kind",
                lambda a: "Closed" if a.closed_at else a.kind.capitalize(),
                hint=lambda a: a.awaits_representative and "No representative yet",
                sort="kind",
            ),
            columns.state(program, columns.state_of, sort="source.state"),
            amount("Allowances held", "held"),
        ],
        search=["name", "number"],
        filters=[
            Filter("State", "source.state", state_choices),
            Filter("Kind", "kind", Account.Kind),
        ],
        empty="No account has been opened yet.",
    )


def allocations(program: Program) -> Listing:
    return _list(
        "Allocations",
        [
            Column("Vintage", "recordation.vintage", sort=True),
            columns.state(program, "recordation.state"),
            *named(program, "Plant", "plant", "account"),
            Column("Unit", lambda share: share.unit_id or "Whole plant"),
            Column("Pool", "recordation.get_pool_display"),
            columns.serials(program),
            amount("Allowances", "allowances"),
        ],
        search=["plant", "account"],
        filters=[
            state_filter(program, "recordation.state"),
            _vintage(program, "recordation.vintage"),
            Filter("Pool", "recordation.pool", [(p.value, p.label) for p in pools_of(program)]),
        ],
        empty="No allocation has been recorded yet.",
    )


def holdings(program: Program) -> Listing:
    return _list(
        "Holdings",
        [
            *named(program, "Holder", "account.name", "account_id"),
            columns.holders_state(program),
            Column("Vintage", "vintage", sort=True),
            columns.serials(program),
            amount("Allowances", "quantity"),
        ],
        search=["account.name", "account.number"],
        filters=[
            Filter("State", "account.source.state", state_choices),
            _vintage(program, "vintage"),
            Filter("Kind", "account.kind", Account.Kind),
        ],
        empty="No allowances are held.",
    )


def transactions(program: Program) -> Listing:
    return _list(
        "Transactions",
        [
            columns.entry(program),
            Column("Recorded", lambda row: clock.local_date(row.entry.at), sort="pk"),
            Column("What", "what_happened"),
            columns.party(program, "From", "from_account"),
            columns.party(program, "To", "to_account"),
            columns.serials(program),
            key(amount("Allowances", "quantity")),
        ],
        search=["from_account.name", "from_account.number", "to_account.name", "to_account.number"],
        filters=[
            Filter(
                "State", lambda rows, s: records.of_party(rows, "source__state", s), state_choices
            ),
            Filter("Year", partial(_recorded_in, program), _years_recorded),
            _vintage(program, "vintage"),
            Filter("What", "kind", kinds_of_movement(program)),
        ],
        empty="No allowance has been issued or moved yet.",
    )


def emissions(program: Program) -> Listing:
    def quarter(number: int) -> Column:
        label = f"Q{number} ({program.symbol})"
        return Column(label, lambda row: row.quarters.get(number), numeric=True)

    return _list(
        "Emissions",
        [
            Column("Year", "year", sort=True),
            columns.state(program, "state"),
            *named(program, "Plant", "plant", "account"),
            Column("Unit", lambda row: row.unit_id or "Whole plant (imported total)"),
            *map(quarter, quarters_of(program)),
            key(emitted(program, "Total", "quantity")),
        ],
        search=["plant", "account"],
        filters=[state_filter(program, "state")],
        empty="Emissions are shown once their year is closed.",
    )


def compliance(program: Program) -> Listing:
    return _list(
        "Compliance",
        [
            Column("Year", "control_period", sort=True),
            columns.holders_state(program),
            *named(program, "Plant", "account.name", "account_id"),
            key(Column("Result", _result, tag=_RESULTS)),
            replace(_ALLOCATED, hint=lambda row: row.allocated is None and _ELSEWHERE),
            emitted(program, "Emissions", "emissions"),
            amount("Deducted", "deducted"),
            emitted(program, "Excess", "excess"),
            amount("Penalty", "penalty"),
            amount("Still owed", "penalty_owed"),
        ],
        search=["account.name", "account.number"],
        filters=[
            state_filter(program, "account.source.state"),
            Filter("Year", "control_period", partial(records.closed_years, program)),
            Filter(
                "Result",
                lambda rows, excess: rows.exclude(excess=0) if excess else rows.filter(excess=0),
                [(0, "Complied"), (1, "Excess emissions")],
            ),
        ],
        empty="Compliance is shown once a year is closed.",
    )


def _vintage(program: Program, path: str) -> Filter:
    return Filter("Vintage", path, partial(records.vintages, program))


def _years_recorded() -> range:
    ends = Entry.objects.values_list("at", flat=True)
    first, last = ends.order_by("pk").first(), ends.order_by("-pk").first()
    if first is None or last is None:
        return range(0)
    return range(clock.local_date(first).year, clock.local_date(last).year + 1)


def _recorded_in(program: Program, rows: Any, year: int) -> Any:
    rows = records.recorded_from(program, rows, date(year, 1, 1))
    return records.recorded_through(program, rows, date(year, 12, 31))


def _result(outcome: Any) -> str:
    return "Excess emissions" if outcome.excess else "Complied"
