from accounts.rights import OPERATOR
from allowance_tracking.history.event import AccountNumber, Event
from transfers.services.closing import close_general_account


class CloseGeneralAccount(Event):
    do = "close_general_account"

    account: AccountNumber

    def apply(self) -> None:
        close_general_account(actor=OPERATOR, number=self.account, now=self.now)
