"""What the parties to a deal sign. Each signature covers all of its terms."""

from collections.abc import Sequence
from dataclasses import replace

from accounts.models import Account, Submission
from accounts.signing.documents import Document, certification_for, each_once
from hgats.pages.formats import day
from hgats.wording import counted
from transfers.documents import approval_document, trade_fields
from transfers.models import Deal, Leg
from transfers.wording import allowances

Fields = dict[str, str | Sequence[str]]


def signing_document(
    deal: Deal, legs: Sequence[Leg], account: Account, *, is_first: bool, first: Submission | None
) -> Document:
    """The offer or the acceptance: the only signature, the first of two, or the second."""
    if account.number == deal.offerer_id:
        kind, title = "deal_offer", f"Offer of a deal to {deal.counterparty.name}"
    else:
        kind, title = "deal_acceptance", f"Acceptance of deal {deal}"
    document = _document(deal, legs, account, kind=kind, title=title)
    if is_first:
        approval = {"Approval": "Not made until a second person approves it"}
        return replace(
            document, title=f"{title}, for approval", fields={**document.fields, **approval}
        )
    return approval_document(document, first) if first else document


def payment_document(deal: Deal, legs: Sequence[Leg], seller: Account) -> Document:
    title = f"Confirmation of payment for deal {deal}"
    return _document(deal, legs, seller, kind="deal_payment", title=title)


def cancellation_document(deal: Deal, legs: Sequence[Leg], account: Account) -> Document:
    title = f"Agreement to cancel deal {deal}"
    return _document(deal, legs, account, kind="deal_cancellation", title=title)


def _document(
    deal: Deal, legs: Sequence[Leg], account: Account, *, kind: str, title: str
) -> Document:
    fields: Fields = {"Offered by": str(deal.offerer), "Offered to": str(deal.counterparty)}
    fields |= {f"Leg {place}": _lines(leg, account.number) for place, leg in enumerate(legs, 1)}
    fields["Open through"] = day(deal.open_through)
    if deal.settles_on:
        fields["Submitted on"] = f"{day(deal.settles_on)}. Nothing is reserved until then."
    if deal.seller:
        days = counted(deal.payment_days or 0, "business day")
        since = "that day" if deal.settles_on else "acceptance"
        fields["Payment"] = f"{deal.seller} confirms it within {days}, counted from {since}"
    terms = {f"Leg {place}": _terms(leg, account.number) for place, leg in enumerate(legs, 1)}
    confidential: Fields = {**terms, "Your reference": deal.own_reference(account.number)}
    if deal.offer and account.number != deal.offerer_id:
        fields["SHA-256 of the offer"] = deal.offer.hash
    return Document(
        kind=kind,
        title=title,
        fields=fields,
        certifications=each_once(certification_for(account, leg.program) for leg in legs),
        confidential={label: text for label, text in confidential.items() if text},
    )


def _lines(leg: Leg, number: str) -> list[str]:
    what, serials = allowances(leg.program, leg.quantity), leg.serials_seen_by([number])
    when = "on its day" if leg.deal.settles_on else "when the transferor signs"
    return [
        f"From {leg.transferor}",
        f"To {leg.transferee}",
        f"{what} of {leg.vintage}" if leg.vintage else what,
        *(map(str, serials) if serials else [f"Serials that are free {when}"]),
    ]


def _terms(leg: Leg, number: str) -> list[str]:
    own = leg.offerer_reference if number == leg.deal.offerer_id else ""
    terms = trade_fields(replace(leg.trade, transferor_reference=own))
    return [f"{label}: {text}" for label, text in terms.items()]
