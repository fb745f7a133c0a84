"""What is signed, in words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from accounts.models import Account, Submission
from accounts.signing.documents import Document, certification_for
from hgats.pages.formats import day, dollars
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, count
from hgats.registry.naming import program_field
from hgats.wording import counted
from transfers.models import Transfer
from transfers.orders import NO_TRADE, Order, Trade, account_numbers, programs_in
from transfers.wording import allowances


def trade_fields(trade: Trade) -> dict[str, str]:
    """As the transferor signs it, and so without the transferee's own reference."""
    fields = {
        "Price": "" if trade.price is None else f"{dollars(trade.price)} an allowance",
        "Trade date": day(trade.trade_date) if trade.trade_date else "",
        "Memo": trade.memo,
        "Your reference": trade.transferor_reference,
    }
    return {label: text for label, text in fields.items() if text}


def order_document(order: Order, accounts: Mapping[str, Account]) -> Document:
    """`accounts` has the transferor, and the transferee if it exists."""
    return transfer_document(
        program=order.program,
        transferor=accounts[order.transferor_number],
        transferee=accounts.get(order.transferee_number, order.transferee_number),
        serials=order.serials,
        trade=order.trade,
    )


def transfer_document(
    *,
    program: Program,
    transferor: Account,
    transferee: Account | str,
    serials: Sequence[SerialRange],
    trade: Trade = NO_TRADE,
) -> Document:
    quantity = count(serials)
    return Document(
        kind="transfer",
        title=f"Transfer of {allowances(program, quantity)}",
        fields={
            **program_field(program),
            "From": str(transferor),
            "To": str(transferee),
            "Allowances": f"{quantity:,}",
            "Serials": [str(each) for each in serials],
        },
        certifications=[certification_for(transferor, program)],
        confidential=trade_fields(trade),
    )


def orders_document(orders: Sequence[Order], accounts: Mapping[str, Account]) -> Document:
    """A batch. `accounts` has every transferor, and the transferees that exist."""
    statements = [
        certification_for(accounts[order.transferor_number], order.program) for order in orders
    ]
    totals = ", ".join(
        allowances(program, sum(each.quantity for each in orders if each.program.id == program.id))
        for program in programs_in(orders)
    )
    givers = {f"Transfer {place}": each.transferor_number for place, each in enumerate(orders, 1)}
    return Document(
        kind="transfer_batch",
        accounts=givers if len(set(givers.values())) > 1 else {},
        title=f"Batch of {counted(len(orders), 'transfer')}, {totals}",
        fields={
            f"Transfer {place}": [
                f"From {accounts[order.transferor_number]}",
                f"To {accounts.get(order.transferee_number, order.transferee_number)}",
                allowances(order.program, order.quantity),
                *map(str, order.serials),
            ]
            for place, order in enumerate(orders, 1)
        },
        certifications=list({each.section: each for each in statements}.values()),
        confidential={
            f"Transfer {place}": [f"{label}: {text}" for label, text in terms.items()]
            for place, order in enumerate(orders, 1)
            if (terms := trade_fields(order.trade))
        },
    )


def first_signature_document(transfer: Document) -> Document:
    approval = {"Approval": "Not submitted until a second person approves it"}
    return replace(
        transfer,
        kind="transfer_proposal",
        title=f"{transfer.title}, for approval",
        fields={**transfer.fields, **approval},
    )


def approval_document(document: Document, first: Submission) -> Document:
    approval = {"First signed by": f"{first.signer}, in {first.reference}"}
    return replace(document, fields={**document.fields, **approval})


def withdrawal_document(transfer: Transfer) -> Document:
    withdrawn = transfer_document(
        program=transfer.program,
        transferor=transfer.transferor,
        transferee=transfer.transferee_label,
        serials=transfer.serials,
    )
    return replace(
        withdrawn,
        kind="transfer_withdrawal",
        title=f"Withdrawal of transfer {transfer.reference}",
    )


def closing_document(*, account: Account, orders: Sequence[Order]) -> Document:
    names = Account.objects.in_bulk(account_numbers(orders))
    transfers = {
        f"Transfer {place}": [
            f"To {names.get(order.transferee_number, order.transferee_number)}",
            allowances(order.program, order.quantity),
            *map(str, order.serials),
        ]
        for place, order in enumerate(orders, 1)
    }
    statements = [certification_for(account, each) for each in (None, *programs_in(orders))]
    return Document(
        kind="closing_request",
        title=f"Request to close {account.name}",
        fields={"Account": str(account), **(transfers or {"Allowances": "It holds none"})},
        certifications=list({each.section: each for each in statements}.values()),
    )


def good_cause_document(*, account: Account, statement: str) -> Document:
    return Document(
        kind="good_cause",
        title=f"Statement of good cause: {account.name}",
        fields={"Account": str(account), "Why it should stay open": statement},
        certifications=[certification_for(account)],
    )
