"""What the acts state of transfers, and of what may stop them."""

from collections.abc import Iterator
from typing import Any

from allowance_tracking.upgrading.comparing import Comparison, acts
from hgats.program.serials import parse_range
from transfers.models import Control, Proposal, Safeguards, Transfer
from transfers.queries.verification import as_received

_LATER_STEPS = (
    "transfer_released",
    "record_transfer",
    "reject_transfer",
    "withdraw_transfer",
    "reverse_transfer",
    "stay_transfer",
    "resume_transfer",
)


def comparisons() -> Iterator[Comparison]:
    yield from _transfers()
    proposals = {
        int(each.details["proposal"].removeprefix("P-")): (
            each.account_id,
            each.private["to"],
            [parse_range(text) for text in each.private["serials"]],
        )
        for each in acts("transfer_prepared", "transfer_awaits_approval", "transfer_declined")
    }
    is_open = Proposal.all_programs.filter(status__in=["prepared", "signed"])
    yield Comparison(
        is_open,
        ["pk", "transferor", "transferee", "serials"],
        (
            (key, *proposals[key])
            for key in is_open.values_list("pk", flat=True)
            if key in proposals
        ),
    )
    safeguards = {
        each.account_id: (each.private["terms"], each.private["looser_terms"])
        for each in acts(
            *(f"safeguards_{how}" for how in ("chosen", "kept", "loosened", "restored"))
        )
    }
    yield Comparison(
        Safeguards.objects.all(),
        ["account", "terms", "looser_terms"],
        ((number, *terms) for number, terms in safeguards.items()),
    )
    kinds = [f"transfer_{kind}_{end}" for kind in Control.Kind.values for end in ("began", "ended")]
    controls = {(each.kind.split("_")[1], each.account_id): each.kind for each in acts(*kinds)}
    yield Comparison(
        Control.objects.filter(ended_at=None),
        ["kind", "account"],
        (control for control, last in controls.items() if last.endswith("began")),
    )


def _transfers() -> Iterator[Comparison]:
    stated: dict[str, dict[str, Any]] = {}
    for entry in acts("transfer", *_LATER_STEPS):
        said = entry.details
        if entry.kind == "transfer":
            stated[said["reference"]] = as_received(entry) | {"stay": ""}
        transfer = stated[said["reference"]]
        if entry.kind == "reverse_transfer":
            transfer["status"] = Transfer.Status.REVERSED.value
        elif entry.kind in ("stay_transfer", "resume_transfer"):
            transfer["stay"] = entry.private.get("cause", "")
        elif said["status"] in (Transfer.Status.HELD, Transfer.Status.PENDING):
            transfer |= {"status": said["status"], "settled_at": None}
        else:
            transfer |= {"status": said["status"], "settled_at": entry.at, "stay": ""}
    columns = [*next(iter(stated.values()), ["reference"])]
    yield Comparison(Transfer.all_programs.all(), columns, ([*t.values()] for t in stated.values()))
    # Only a rejected one can name an account that did not exist.
    yield Comparison(
        Transfer.all_programs.exclude(status=Transfer.Status.REJECTED),
        ["reference", "transferee"],
        ((name, t["transferee_number"]) for name, t in stated.items() if t["status"] != "rejected"),
    )
