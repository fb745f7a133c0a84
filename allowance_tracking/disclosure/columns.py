"""The columns and filters that several public lists have."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from accounts.models import Account
from hgats.pages.formats import state_name
from hgats.pages.listing import Column, Filter
from hgats.pages.listing.columns import Getter, read
from hgats.pages.programs import url_in
from hgats.program.parameters import Program


def link_to(program: Program, route: str, argument: Getter) -> Callable[[Any], str]:
    return lambda row: url_in(program, route, read(row, argument))


def state_of(account: Account | None) -> str | None:
    return account.source.state if account and account.is_compliance else None


def states_of(program: Program) -> list[tuple[str, str]]:
    """In the order of their names."""
    named = ((state, budget.name) for state, budget in program.budgets.items())
    return sorted(named, key=lambda each: each[1])


def state_filter(program: Program, path: str) -> Filter:
    return Filter("State", path, states_of(program))


def key(column: Column) -> Column:
    return replace(column, is_key=True)


def amount(label: str, value: Getter) -> Column:
    return Column(label, value, numeric=True, sort=True)


def emitted(program: Program, label: str, value: str) -> Column:
    return amount(f"{label} ({program.symbol})", value)


def state(program: Program, value: Getter, sort: bool | str = True) -> Column:
    """A plant may hold the allowances of a program in which its State has no page."""
    link = link_to(program, "public_state", value)
    return Column(
        "State",
        value,
        link=lambda row: read(row, value) in program.budgets and link(row),
        format=state_name,
        sort=sort,
    )


def holders_state(program: Program) -> Column:
    return state(program, lambda row: state_of(row.account), sort="account.source.state")


def named(program: Program, label: str, name: str, number: str) -> list[Column]:
    return [
        Column(label, name, link=link_to(program, "public_account", number), sort=True),
        Column("Account", number, serials=True),
    ]


def account(program: Program, label: str, path: str) -> Column:
    """An account's name over its number, for lists that are not downloaded."""
    number = f"{path}.number"
    link = link_to(program, "public_account", number)
    return Column(label, f"{path}.name", hint=number, link=link)


def party(program: Program, label: str, side: str) -> Column:
    def spelled(movement: Any) -> str | None:
        found = getattr(movement, side)
        return found and str(found)

    return Column(label, spelled, link=link_to(program, "public_account", f"{side}_id"))


def serials(program: Program) -> Column:
    return Column(
        "Serials",
        lambda row: row.serials and str(row.serials),
        link=lambda row: url_in(program, "public_serials", serial=row.serials),
        serials=True,
    )


def entry(program: Program) -> Column:
    number = "entry.link.number"
    return Column("Entry", number, link=link_to(program, "public_entry", number), numeric=True)
