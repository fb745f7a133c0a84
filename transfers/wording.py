"""Where a transfer stands, in the same words for notices and pages."""

from pages.formats import day
from transfers.models import Transfer


def status_word(transfer: Transfer) -> str:
    return "stopped" if transfer.stay else transfer.status


def standing(transfer: Transfer) -> str:
    if transfer.stay:
        return (
            f"{transfer.get_stay_display()}, so nothing has moved. It keeps its time of "
            "submission, and is not recorded until the Administrator lets it go on."
        )
    match transfer.status:
        case Transfer.Status.RECORDED:
            return "The allowances have moved to the transferee's account. This is final."
        case Transfer.Status.HELD:
            return (
                f"Nothing has moved yet. It waits until the deductions for {transfer.held_for} "
                "are done, and is then recorded if the transferor still holds every serial."
            )
        case Transfer.Status.PENDING:
            return (
                "Nothing has moved yet. The Administrator is reviewing it. If nothing is decided "
                f"before {day(transfer.record_by)}, it is recorded on that day, provided that the "
                "transferor still holds every serial."
            )
        case Transfer.Status.WITHDRAWN:
            return "The transferor withdrew it. No allowance moved."
    return "It was not recorded. No allowance moved."
