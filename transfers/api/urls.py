from django.urls import path

from transfers.api import deals, proposals, roll_forward, transfers

_TRANSFER, _PROPOSAL = "transfers/<int:id>", "proposals/<int:id>"
_DEAL = "deals/<int:id>"

urlpatterns = [
    path("roll-forward/", roll_forward.RollForward.as_view(), name="api_roll_forward"),
    path(f"{_DEAL}/", deals.OneDeal.as_view(), name="api_deal"),
    path(f"{_DEAL}/decline/", deals.Declining.as_view(), name="api_deal_decline"),
    path(f"{_DEAL}/withdraw/", deals.Withdrawing.as_view(), name="api_deal_withdraw"),
    path(f"{_DEAL}/cancel/", deals.Cancelling.as_view(), name="api_deal_cancel"),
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
