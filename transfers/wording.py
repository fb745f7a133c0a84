"""Where a transfer stands and what a stop does, in the same words for notices and pages."""

from hgats.pages.formats import day
from hgats.program.parameters import Program
from hgats.registry.naming import program_field, tag_of
from hgats.wording import counted
from transfers.models import Control, Transfer


def allowances(program: Program, quantity: int) -> str:
    """10 allowances, or 10 TXSO2 allowances where the registry runs several programs."""
    return counted(quantity, of_program(program, "allowance"))


def of_program(program: Program, noun: str) -> str:
    return tag_of(program) + noun


def program_lines(program: Program) -> list[str]:
    return [f"{label}: {text}" for label, text in program_field(program).items()]


def bare_price(text: str) -> str:
    """The number in "$1,850.00 an allowance"."""
    return text.strip().removeprefix("$").removesuffix("an allowance").strip() or text


def status_word(transfer: Transfer) -> str:
    return "stopped" if transfer.stay else transfer.status


def standing(transfer: Transfer) -> str:
    if transfer.deal_id and not transfer.is_settled:
        return f"{_standing(transfer)} All the legs of its deal are recorded together, or none."
    return _standing(transfer)


def _standing(transfer: Transfer) -> str:
    if transfer.stay:
        return (
            f"{transfer.get_stay_display()}, so nothing has moved. It keeps its time of "
            "submission, and is not recorded until the Administrator lets it go on."
        )
    match transfer.status:
        case Transfer.Status.RECORDED:
            return "The allowances have moved to the transferee's account. This is final."
        case Transfer.Status.HELD if transfer.held_for is None:
            return "Nothing has moved yet. Another transfer of its deal is held, and it waits too."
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
        case Transfer.Status.REVERSED:
            return (
                "It was recorded, and the Administrator has since reversed it. Its allowances "
                "went back to the transferor."
            )
        case Transfer.Status.WITHDRAWN if transfer.deal_id:
            return "Both parties cancelled its deal. No allowance moved."
        case Transfer.Status.WITHDRAWN:
            return "The transferor withdrew it. No allowance moved."
    return "It was not recorded. No allowance moved."


def beginning_effect(control: Control) -> str:
    if control.kind == Control.Kind.REVIEW:
        return (
            "Each new transfer waits in the Administrator's queue, to be recorded or rejected. "
            "One that is untouched on its due date is recorded then."
        )
    whose = "out of this account " * bool(control.account_id)
    incoming = "Transfers into it, allocations" if control.account_id else "Allocations"
    return (
        f"No transfer {whose}can be submitted online, and those that are held or pending are "
        f"stopped. {incoming} and deductions go on. To meet a deadline meanwhile, send a signed "
        "transfer on paper: it counts from the day on which it is sent."
    )


def ending_effect(control: Control) -> str:
    if control.kind == Control.Kind.REVIEW:
        return "New transfers are recorded at once. Those already in the queue stay there."
    return (
        "Transfers can be submitted again, and those that were stopped go on, unless another "
        "stop applies or their signature is in question."
    )
