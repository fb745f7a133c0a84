from accounts import hooks
from accounts.acts import Act
from ledger.services import enter


@hooks.journal.connect
def enter_in_journal(*, act: Act) -> None:
    enter(act=act)
