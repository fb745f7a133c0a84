"""The lists under the field and parameter names of the EPA's public allowance API."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import Any

from django.db.models import Case, F, OuterRef, QuerySet, Subquery, When

from accounts.models import Account
from accounts.queries.participation import subject_units
from allocations.models import Share
from allowance_tracking.disclosure.columns import state_of
from allowance_tracking.disclosure.epa_words import (
    ACCOUNT_TYPES,
    OTHER_ACCOUNT_TYPES,
    OTHER_TRANSACTION_TYPES,
    TRANSACTION_TYPES,
)
from allowance_tracking.disclosure.queries import records
from allowance_tracking.disclosure.queries.owners import OWNER, Owners, owned_by
from compliance.queries.balances import carried_over, held_for
from hgats.ledger.books import Kind
from hgats.ledger.models import ControlPeriod, Movement
from hgats.ledger.queries import QUANTITY
from hgats.pages.listing.columns import Getter, read
from hgats.program.parameters import Program
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.registry.state import state_names

Rows = QuerySet[Any]
Narrowing = Callable[[Program, Rows, list[str]], Rows]
"""Applies a parameter's values, or raises `ValueError` with what they should be."""

_CHUNK = 500


@dataclass(frozen=True)
class Dataset:
    title: str
    rows: Callable[[Program], Rows]
    fields: Mapping[str, Getter]
    parameters: Mapping[str, Narrowing]
    complete: Callable[[Program, list[Any], list[Any]], None] = lambda *_: None
    """Adds to a chunk of rows what one more query, or the row before them, can say of them."""

    def values(self, program: Program, rows: Rows, names: Iterable[str]) -> Iterator[list[Any]]:
        known = {"programCodeInfo": lambda row: program.code, **self.fields}
        getters, stream = [known[name] for name in names], rows.iterator(_CHUNK)
        previous: list[Any] = []
        while chunk := list(islice(stream, _CHUNK)):
            self.complete(program, chunk, previous)
            previous = chunk[-1:]
            yield from ([read(row, getter) for getter in getters] for row in chunk)

    @property
    def names(self) -> list[str]:
        return ["programCodeInfo", *self.fields]


def _numbers(values: list[str]) -> list[int]:
    if not all(value.isascii() and value.isdecimal() and len(value) < 10 for value in values):
        raise ValueError("whole numbers")
    return [int(value) for value in values]


def _capitals(values: list[str]) -> list[str]:
    return [value.upper() for value in values]


def _named(
    names: Callable[[], Mapping[str, str]], others: str = ""
) -> Callable[[list[str]], list[str]]:
    """`others`, between bars, are taken too, and match nothing."""

    def keys(values: list[str]) -> list[str]:
        known = {name.casefold(): key for key, name in names().items()}
        values = [each for each in values if each.casefold() not in others.casefold().split("|")]
        if not all(value.casefold() in known for value in values):
            raise ValueError(f"among {', '.join(names().values())}")
        return [known[value.casefold()] for value in values]

    return keys


def _day(values: list[str]) -> date:
    try:
        (day,) = map(date.fromisoformat, values)
        if FIRST_YEAR <= day.year <= LAST_YEAR:
            return day
    except ValueError:
        pass
    raise ValueError(f"one date, written as YYYY-MM-DD, from {FIRST_YEAR} to {LAST_YEAR}")


def _among(field: str, parse: Callable[[list[str]], list[Any]]) -> Narrowing:
    return lambda _, rows, values: rows.filter(**{f"{field}__in": parse(values)})


def _party_among(field: str, parse: Callable[[list[str]], list[Any]]) -> Narrowing:
    return lambda _, rows, values: records.of_party(rows, f"{field}__in", parse(values))


def _owned(*accounts: str, at: str | None = None) -> Narrowing:
    return lambda _, rows, values: owned_by(rows, values, accounts, at)


def _by_account(among: Callable[..., Narrowing], path: str) -> dict[str, Narrowing]:
    states = _named(lambda: {state: state for state in state_names()})
    return {
        "accountNumber": among(f"{path}number", _capitals),
        "accountType": among(f"{path}kind", _named(lambda: ACCOUNT_TYPES, OTHER_ACCOUNT_TYPES)),
        "facilityId": among(f"{path}source__facility_id", _numbers),
        "stateCode": among(f"{path}source__state", states),
    }


_OF_ACCOUNT: dict[str, Callable[[Account], object]] = {
    "number": lambda account: account.number,
    "name": lambda account: account.name,
    "type": lambda account: ACCOUNT_TYPES[account.kind],
    "facility name": lambda account: account.name if account.is_compliance else None,
    "facility": lambda account: account.source.facility_id if account.is_compliance else None,
    "state": state_of,
}


def _of(attribute: str, fact: str) -> Getter:
    return lambda row: (account := getattr(row, attribute)) and _OF_ACCOUNT[fact](account)


def _side(prefix: str, attribute: str) -> dict[str, Getter]:
    names = ("AccountNumber", "AccountName", "AccountType", "FacilityName", "FacilityId", "State")
    return {prefix + name: _of(attribute, f) for name, f in zip(names, _OF_ACCOUNT, strict=True)}


def _transactions(program: Program) -> Rows:
    """No related objects for each row, which are slow to make even by `with_entries`."""
    rows = records.transactions(program).select_related(None).defer(None).order_by("pk")
    share = Share.objects.of(program).filter(
        facility_id=OuterRef("to_account__source"),
        recordation__vintage=OuterRef("vintage"),
        first=OuterRef("first"),
    )
    pool = When(kind=Kind.ALLOCATION, then=Subquery(share.values("recordation__pool")))
    return rows.annotate(
        number=F("entry__link__number"), at=F("entry__at"), type=Case(pool, default=F("kind"))
    )


def _complete_transactions(program: Program, movements: list[Any], previous: list[Any]) -> None:
    """An entry of many ranges spans chunks, and is summed once."""
    totals = {each.entry_id: each.transaction_total for each in previous}
    entries = {each.entry_id for each in movements} - set(totals)
    whole = Movement.objects.of(program).filter(entry__in=entries)
    totals |= records.totals(whole, "entry", QUANTITY)
    numbers = {n for each in movements for n in (each.from_account_id, each.to_account_id) if n}
    accounts = Account.objects.select_related("source").in_bulk(numbers)
    owners = Owners(numbers)
    for each in movements:
        each.sell_owners, each.buy_owners = (
            "|".join(name for name, role in owners.of(number, each.at) if role == OWNER) or None
            for number in (each.from_account_id, each.to_account_id)
        )
        each.seller, each.buyer = map(accounts.get, (each.from_account_id, each.to_account_id))
        each.day = each.at.astimezone(program.time_zone).date().isoformat()
        each.transaction_total = totals[each.entry_id]


def _with_roles(roles: Iterable[tuple[str, str]]) -> str | None:
    return "|".join(f"{name} ({role})" for name, role in roles) or None


def _complete_holdings(_: Program, blocks: list[Any], _previous: list[Any]) -> None:
    owners = Owners({each.account_id for each in blocks})
    for each in blocks:
        each.owners = _with_roles(owners.of(each.account_id))


def _outcomes(program: Program) -> Rows:
    run = ControlPeriod.objects.of(program).filter(year=OuterRef("control_period"))
    return records.outcomes(program).annotate(at=Subquery(run.values("started__at")))


def _complete_outcomes(program: Program, outcomes: list[Any], _previous: list[Any]) -> None:
    named, accounts = defaultdict(list), {each.account_id for each in outcomes}
    held, owners = {}, Owners(accounts)
    for year in {each.control_period for each in outcomes}:
        held[year] = held_for(program, year, accounts)
        units = subject_units(program, year).filter(source__account__in=accounts)
        for account, unit in units.values_list("source__account", "identifier"):
            named[account, year].append(unit)
    for each in outcomes:
        each.units = ", ".join(named[each.account_id, each.control_period])
        each.held = held[each.control_period][each.account_id]
        each.carried_over = carried_over(held=each.held, deducted=each.deducted)
        each.owners = _with_roles(owners.of(each.account_id, each.at))


_BLOCK = {"vintageYear": "vintage", "startBlock": "first", "endBlock": "last"}
_HOLDER = {
    "accountNumber": "account_id",
    "accountName": "account.name",
    "facilityName": _of("account", "facility name"),
    "facilityId": _of("account", "facility"),
    "stateCode": _of("account", "state"),
}
DATASETS = {
    "allowance-holdings": Dataset(
        "Holdings",
        records.holdings,
        {
            **_HOLDER,
            "accountType": _of("account", "type"),
            **_BLOCK,
            "totalBlock": "quantity",
            "ownerOperator": "owners",
        },
        {
            **_by_account(_among, "account__"),
            "ownerOperator": _owned("account"),
            "vintageYear": _among("vintage", _numbers),
        },
        _complete_holdings,
    ),
    "allowance-transactions": Dataset(
        "Transactions",
        _transactions,
        {
            "transactionId": "number",
            "transactionTotal": "transaction_total",
            "transactionType": lambda row: TRANSACTION_TYPES[row.type],
            **_side("sell", "seller"),
            **_side("buy", "buyer"),
            "transactionDate": "day",
            **_BLOCK,
            "totalBlock": "quantity",
            "sellOwner": "sell_owners",
            "buyOwner": "buy_owners",
        },
        {
            **_by_account(_party_among, ""),
            "ownerOperator": _owned("from_account", "to_account", at="at"),
            "vintageYear": _among("vintage", _numbers),
            "transactionType": _among(
                "type", _named(lambda: TRANSACTION_TYPES, OTHER_TRANSACTION_TYPES)
            ),
            "transactionBeginDate": lambda p, rows, v: records.recorded_from(p, rows, _day(v)),
            "transactionEndDate": lambda p, rows, v: records.recorded_through(p, rows, _day(v)),
        },
        _complete_transactions,
    ),
    "allowance-compliance": Dataset(
        "Compliance",
        _outcomes,
        {
            "year": "control_period",
            **_HOLDER,
            "unitsAffected": "units",
            "allocated": "allocated",
            "complianceYearEmissions": "emissions",
            "totalAllowancesDeducted": "deducted",
            # The EPA leaves it empty for a source that complied, and scripts test for that.
            "excessEmissions": lambda outcome: outcome.excess or None,
            "penaltyAllowances": "penalty",
            "penaltyOwed": "penalty_owed",
            "totalAllowancesHeld": "held",
            "carriedOver": "carried_over",
            "ownerOperator": "owners",
        },
        {
            **_by_account(_among, "account__"),
            "ownerOperator": _owned("account", at="at"),
            "year": _among("control_period", _numbers),
        },
        _complete_outcomes,
    ),
}
