"""What one signature would do for several prepared transfers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import chain
from typing import NamedTuple

from accounts.models import Person
from accounts.queries.finding import namesakes_among
from accounts.signing.documents import Document
from hgats.program.serials import merge
from hgats.registry.sql import one_trip
from transfers import hooks
from transfers.documents import orders_document
from transfers.models import Proposal
from transfers.orders import ELECTRONIC, check_form
from transfers.queries.books import ask_for_books
from transfers.queries.fates import Fate, decide, fates_in_batch
from transfers.queries.parties import parties_to
from transfers.queries.preview import WouldBeRejected, require_allowed
from transfers.queries.proposals import AnotherMustSign, Step, next_step


class Turn(NamedTuple):
    proposal: Proposal
    step: Step
    fate: Fate
    """After the first of two signatures, what it would be if it were approved now."""

    @property
    def is_submitted(self) -> bool:
        return self.step is not Step.SIGN_FIRST


def turns_of(person: Person, proposals: Sequence[Proposal], now: datetime) -> list[Turn]:
    """Refuses them all if one can't be signed, or would be rejected."""
    check_form(orders := [each.order for each in proposals])
    accounts, steps = parties_to(orders), {}
    for each in proposals:
        if (key := (each.transferor_id, each.first_signer)) not in steps:
            steps[key] = next_step(
                person=person, account=accounts[key[0]], first_signer=key[1], now=now
            )
        if steps[key] is Step.WAIT:
            raise AnotherMustSign(f"{each} needs somebody else's signature.")
    for number in sorted({order.transferor_number for order in orders}):
        require_allowed(accounts[number], [o for o in orders if o.transferor_number == number], now)
    turns = [
        Turn(each, steps[each.transferor_id, each.first_signer], fate)
        for each, fate in zip(proposals, fates_in_batch(orders, now), strict=True)
    ]
    if going := [turn.proposal for turn in turns if turn.is_submitted]:
        orders, arrivals = [each.order for each in going], [ELECTRONIC] * len(going)
        with one_trip() as trip:
            books = ask_for_books(trip, orders, arrivals, now)
        verdicts = decide(orders, arrivals, books(accounts, orders), now=now)
        for each, verdict in zip(going, verdicts, strict=False):
            if verdict.defect:
                raise WouldBeRejected(f"{each} would be rejected. {verdict.defect}")
    return turns


def document_of(turns: Sequence[Turn]) -> Document:
    orders = [turn.proposal.order for turn in turns]
    batch = orders_document(orders, parties_to(orders))
    fields = {
        label: [*_notes(turn), *lines]
        for turn, (label, lines) in zip(turns, batch.fields.items(), strict=True)
    }
    return replace(batch, kind="prepared_transfers", fields=fields)


def _notes(turn: Turn) -> Iterator[str]:
    proposal = turn.proposal
    yield f"Prepared by {proposal.prepared_by}, as {proposal}"
    if not turn.is_submitted:
        yield "Not submitted until a second person approves it"
    elif turn.step is Step.APPROVE and (first := proposal.first_signature):
        yield f"First signed by {first.signer}, in {first.reference}"


def warnings_of(turns: Sequence[Turn], now: datetime) -> Iterator[str]:
    """Of each account's transfers together."""
    yield from namesakes_among({turn.proposal.transferee_id for turn in turns})
    own: dict[tuple[int, str, int | None], list[Proposal]] = defaultdict(list)
    for proposal, _, fate in turns:
        own[proposal.program_id, proposal.transferor_id, fate.held_for].append(proposal)
    arriving = {(turn.proposal.program_id, turn.proposal.transferee_id) for turn in turns}
    for (program, number, held_for), proposals in own.items():
        warnings = hooks.transfer_warnings(
            program=proposals[0].program,
            transferor=proposals[0].transferor,
            serials=merge(serials for each in proposals for serials in each.serials),
            submitted_at=now,
            held_for=held_for,
            now=now,
        )
        others = " That leaves out what the others bring it." * ((program, number) in arriving)
        yield from (each + others for each in chain(*warnings))
