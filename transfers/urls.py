from django.urls import include, path

from transfers.views import (
    closing,
    controls,
    deciding,
    idle_accounts,
    lists,
    paper,
    proposals,
    references,
    safeguards,
)

_of_a_closing = [
    path("", closing.closing_page, name="closing"),
    path("request/", closing.request_to_close, name="closing_request"),
    path("notice/", idle_accounts.give_notice, name="closing_notice"),
    path("cause/", idle_accounts.good_cause, name="good_cause"),
    path("ruling/", idle_accounts.rule, name="good_cause_ruling"),
]

urlpatterns = [
    path("accounts/<slug:number>/transfers/", lists.of_account, name="account_transfers"),
    path("accounts/<slug:number>/transfers/suspend/", controls.suspend, name="transfers_suspend"),
    path("accounts/<slug:number>/safeguards/", safeguards.tab, name="safeguards"),
    path("accounts/<slug:number>/safeguards/change/", safeguards.change, name="safeguards_change"),
    path("accounts/<slug:number>/safeguards/keep/", safeguards.keep, name="safeguards_keep"),
    path("accounts/<slug:number>/closing/", include(_of_a_closing)),
    path("deals/", lists.deals, name="deals"),
    path("deals/new/", lists.choose_offerer, name="deal_start"),
    path("filings/idle/", idle_accounts.idle_list, name="idle_accounts"),
    path("transfers/", lists.of_person, name="transfers"),
    path("transfers/new/", lists.choose_transferor, name="transfer_start"),
    path("transfers/<int:pk>/", deciding.transfer_page, name="transfer"),
    path("transfers/<int:pk>/withdraw/", deciding.withdraw, name="transfer_withdraw"),
    path("transfers/<int:pk>/record/", deciding.record, name="transfer_record"),
    path("transfers/<int:pk>/reject/", deciding.reject, name="transfer_reject"),
    path("transfers/<int:pk>/resume/", deciding.resume, name="transfer_resume"),
    path("transfers/<int:pk>/reference/", references.own_reference, name="transfer_reference"),
    path("transfers/prepared/", lists.prepared, name="proposals"),
    path("transfers/prepared/<int:pk>/", proposals.proposal_page, name="proposal"),
    path("transfers/prepared/<int:pk>/sign/", proposals.sign, name="proposal_sign"),
    path("transfers/prepared/<int:pk>/decline/", proposals.decline, name="proposal_decline"),
    path("transfers/queue/", lists.queue, name="transfer_queue"),
    path("transfers/paper/", paper.key_in, name="transfer_paper"),
    path("transfers/controls/", controls.overview, name="transfer_controls"),
    path("transfers/controls/pause/", controls.pause, name="transfers_pause"),
    path("transfers/controls/review/", controls.review, name="transfers_review"),
    path("transfers/controls/<int:pk>/end/", controls.end, name="transfer_control_end"),
]
