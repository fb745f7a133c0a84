from accounts.events.establishment import GeneralNumber, Units
from accounts.representation.services.waiting import (
    Holder,
    Names,
    Plant,
    list_general_accounts,
    list_sources,
)
from accounts.rights import OPERATOR
from hgats.ledger.events import Event, FacilityId, Instant, Name, State


class ListSource(Event):
    do = "list_source"

    facility_id: FacilityId
    name: Name
    state: State
    units: Units
    owners: Names = []
    operators: Names = []
    opened_at: Instant | None = None

    def apply(self) -> None:
        plant = Plant(
            facility_id=self.facility_id,
            name=self.name,
            state=self.state,
            units=[unit.facts(self.program_code) for unit in self.units],
            owners=self.owners,
            operators=self.operators,
        )
        list_sources(actor=OPERATOR, plants=[plant], opened_at=self.opened_at, now=self.now)


class ListGeneralAccount(Event):
    do = "list_general_account"

    account: GeneralNumber
    name: Name
    owners: Names = []
    opened_at: Instant | None = None

    def apply(self) -> None:
        holder = Holder(number=self.account, name=self.name, owners=self.owners)
        list_general_accounts(
            actor=OPERATOR, holders=[holder], opened_at=self.opened_at, now=self.now
        )
