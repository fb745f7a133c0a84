from django.urls import path

from transfers.api import proposals, transfers

_TRANSFER, _PROPOSAL = "transfers/<int:id>", "proposals/<int:id>"

urlpatterns = [
    path(f"{_TRANSFER}/", transfers.OneTransfer.as_view(), name="api_transfer"),
    path(f"{_TRANSFER}/steps/", transfers.Life.as_view(), name="api_transfer_steps"),
    path(f"{_TRANSFER}/withdraw/", transfers.Withdrawal.as_view(), name="api_withdraw"),
    path(
        f"{_TRANSFER}/client-reference/", transfers.OwnReference.as_view(), name="api_own_reference"
    ),
    path(f"{_PROPOSAL}/", proposals.OneProposal.as_view(), name="api_proposal"),
    path(f"{_PROPOSAL}/preview/", proposals.ProposalPreview.as_view(), name="api_proposal_preview"),
    path(f"{_PROPOSAL}/sign/", proposals.Signing.as_view(), name="api_sign"),
    path(f"{_PROPOSAL}/decline/", proposals.Declining.as_view(), name="api_decline"),
    path(
        "accounts/<slug:number>/safeguards/", proposals.Safeguards.as_view(), name="api_safeguards"
    ),
]
