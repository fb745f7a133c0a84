"""Accounts that were open elsewhere, and wait here for their representatives' papers.

Nobody has a right to one until the Administrator confirms a certificate or an application for it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, Any

from pydantic import Field

from accounts import hooks
from accounts.models import Account, Ownership, Source
from accounts.particulars import Interest
from accounts.queries.accounts import UnknownAccount, waiting_accounts
from accounts.queries.participation import programs_of
from accounts.representation.services.establishment import SourceInOtherState
from accounts.rights import Actor, require_administrator
from accounts.sources.services.listing import (
    ContradictsClosedPeriod,
    UnitFacts,
    additions,
    list_units,
    years_run,
)
from hgats.errors import BadInput, quoted
from hgats.ledger.acts import Act
from hgats.ledger.events import FacilityId, Name, UnitId, refuse_repeats
from hgats.ledger.services import enter_all
from hgats.pages.sections import MOST_NAMES
from hgats.program.calendar import transfer_deadline
from hgats.program.digests import canonical_instant
from hgats.program.identifiers import GENERAL_ACCOUNT, compliance_account_number
from hgats.program.validation import Record, checked
from hgats.registry.locks import lock
from hgats.registry.rows import in_chunks
from hgats.registry.transactions import atomic

Names = Annotated[list[Name], Field(max_length=MOST_NAMES)]


class _Stated(Record):
    """The bounds of the events that carry these."""

    facility_id: FacilityId | None = None
    name: Name
    units: list[UnitId] = []
    owners: Names
    operators: Names = []


@dataclass(frozen=True, kw_only=True)
class Plant:
    facility_id: int
    name: str
    state: str
    units: Sequence[UnitFacts]
    owners: Sequence[str] = ()
    operators: Sequence[str] = ()

    @property
    def number(self) -> str:
        return compliance_account_number(self.facility_id)


@dataclass(frozen=True, kw_only=True)
class Holder:
    """Of a general account."""

    number: str
    name: str
    owners: Sequence[str] = ()


@atomic()
def list_sources(
    *, actor: Actor, plants: Sequence[Plant], opened_at: datetime | None = None, now: datetime
) -> list[str]:
    """Open the accounts that are new, and add to the others the units and programs that they lack.

    All else that is on file stays, but an account that still waits takes an earlier `opened_at`,
    and the dates that its units lack. A plant with no unit only holds allowances.
    Gives the numbers of those that changed.
    """
    since = _begin(actor, (f"facility {plant.facility_id}" for plant in plants), opened_at, now)
    known = Source.objects.select_related("account").in_bulk(each.facility_id for each in plants)
    sources = {}
    for plant in plants:
        source = known.get(plant.facility_id) or _new_source(plant, since)
        if source.state != plant.state:
            raise SourceInOtherState(
                f"Facility {source.pk} is in {source.state}, not in {plant.state}."
            )
        _check(plant)
        sources[source] = plant
    new = [source for source in sources if source.pk not in known]
    Account.objects.bulk_create(source.account for source in new)
    Source.objects.bulk_create(new)
    earlier = _open_earlier([source.account for source in known.values()], since)
    added = additions(
        {source: plant.units for source, plant in sources.items()},
        dating=_waiting_among(source.account_id for source in known.values()),
    )
    list_units(added)
    owned = _keep_owners(
        {p.number: Interest(owners=(*p.owners,), operators=(*p.operators,)) for p in plants}, now
    )
    touched = owned.keys() | earlier
    changed = {
        source: plant
        for source, plant in sources.items()
        if source.pk not in known or added[source] or plant.number in touched
    }
    act = Act(kind="list_source", at=now, actor=actor)
    enter_all(
        acts=(
            replace(
                act,
                account=plant.number,
                details={
                    "facility_id": source.pk,
                    "name": source.account.name,
                    "state": source.state,
                    "units": [unit.as_json() for unit in added[source]],
                    **_opening(opened_at),
                },
                private=owned.get(plant.number, {}),
            )
            for source, plant in changed.items()
        )
    )
    for some in in_chunks(source for source in changed if added[source]):
        hooks.sources_certified(sources=some, now=now)
    return [plant.number for plant in changed.values()]


@atomic()
def list_general_accounts(
    *, actor: Actor, holders: Sequence[Holder], opened_at: datetime | None = None, now: datetime
) -> list[str]:
    """Open those that are new, and give their numbers. One that is open stays as it is."""
    since = _begin(actor, (f"account {each.number}" for each in holders), opened_at, now)
    known = Account.objects.in_bulk(each.number for each in holders)
    for number in (each.number for each in holders):
        if not GENERAL_ACCOUNT.fullmatch(number):
            raise BadInput(f"{quoted(number)} is no general account's number: 9999 and 8 digits.")
        if number in known and known[number].closed_at:
            raise UnknownAccount(f"Account {number} is closed.")
    for each in holders:
        _check_bounds(each, {})
    new = [each for each in holders if each.number not in known]
    Account.objects.bulk_create(
        Account(number=each.number, kind=Account.Kind.GENERAL, name=each.name, opened_at=since)
        for each in new
    )
    owned = _keep_owners({each.number: Interest(owners=(*each.owners,)) for each in new}, now)
    act = Act(kind="list_general_account", at=now, actor=actor)
    enter_all(
        acts=(
            replace(
                act,
                account=each.number,
                details={"account": each.number, "name": each.name, **_opening(opened_at)},
                private=owned.get(each.number, {}),
            )
            for each in new
        )
    )
    return [each.number for each in new]


def _begin(
    actor: Actor, names: Iterable[str], opened_at: datetime | None, now: datetime
) -> datetime:
    require_administrator(actor)
    _each_once(names)
    if opened_at and opened_at > now:
        raise BadInput("An account can't have been open since a time that is still to come.")
    # Allocations that wait for these accounts get their serials now.
    lock(whole_registry=True)
    return opened_at or now


def _each_once(names: Iterable[str]) -> None:
    try:
        refuse_repeats(names)
    except ValueError as error:
        raise BadInput(str(error)) from None


def _check(plant: Plant) -> None:
    units = [unit.unit_id for unit in plant.units]
    stated = {"facility_id": plant.facility_id, "units": units, "operators": [*plant.operators]}
    _check_bounds(plant, stated)
    _each_once(f"unit {unit.unit_id} of facility {plant.facility_id}" for unit in plant.units)


def _check_bounds(account: Plant | Holder, more: dict[str, object]) -> None:
    try:
        checked(_Stated, {"name": account.name, "owners": [*account.owners], **more})
    except BadInput as error:
        raise BadInput(f"Account {account.number}: {error.faults[0]}") from None


def _new_source(plant: Plant, opened_at: datetime) -> Source:
    account = Account(
        number=plant.number, kind=Account.Kind.COMPLIANCE, name=plant.name, opened_at=opened_at
    )
    return Source(facility_id=plant.facility_id, state=plant.state, account=account)


def _waiting_among(numbers: Iterable[str]) -> set[str]:
    waiting = waiting_accounts().values_list("pk", flat=True)
    return {number for some in in_chunks(numbers) for number in waiting.filter(pk__in=some)}


def _open_earlier(accounts: Sequence[Account], since: datetime) -> set[str]:
    later = {account.number: account for account in accounts if account.opened_at > since}
    moved: set[str] = set()
    for some in in_chunks(later):
        waiting = list(waiting_accounts().filter(pk__in=some).values_list("pk", flat=True))
        for account in (later[number] for number in waiting):
            _check_missed_no_run(account, since)
            account.opened_at = since
        Account.objects.filter(pk__in=waiting).update(opened_at=since)
        moved.update(waiting)
    return moved


def _check_missed_no_run(account: Account, since: datetime) -> None:
    for program in programs_of(account):
        for year in years_run(program):
            if since < transfer_deadline(program, year) <= account.opened_at:
                raise ContradictsClosedPeriod(
                    f"{account} can't have been open earlier: the {program.code} deductions for "
                    f"{year} were made without it."
                )


def _keep_owners(interests: dict[str, Interest], now: datetime) -> dict[str, dict[str, Any]]:
    """Where an account has no list yet. Gives what was kept, by account."""
    new = {number: each for number, each in interests.items() if each.owners or each.operators}
    for some in in_chunks(list(new)):
        for number in Ownership.objects.filter(account__in=some).values_list("account", flat=True):
            new.pop(number, None)
    Ownership.objects.bulk_create(
        Ownership(account_id=number, content=[each.model_dump(mode="json")], stated_at=now)
        for number, each in new.items()
    )
    return {n: each.model_dump(mode="json", exclude_defaults=True) for n, each in new.items()}


def _opening(opened_at: datetime | None) -> dict[str, str]:
    return {"opened_at": canonical_instant(opened_at)} if opened_at else {}
