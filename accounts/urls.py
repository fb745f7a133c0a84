from django.urls import path

from accounts.holdings.views import grid, holdings
from accounts.notices import views as inbox
from accounts.people.views import mailed_links, people, profile, recovery, tokens
from accounts.permits.views import appeals, permits, petitions, units_tab
from accounts.representation.views import (
    agents,
    certificates,
    certifying,
    delegations,
    ownership,
    shares,
)
from accounts.signing.views import submissions
from accounts.sources import views as units

_MEASURES = [
    ("end-office", "end_office", people.END_OFFICE),
    ("suspend", "suspend_person", people.SUSPEND),
    ("reinstate", "reinstate_person", people.REINSTATE),
    ("unlock", "unlock_person", people.UNLOCK),
]

_PEOPLE = [
    path("you/", profile.profile, name="profile"),
    path("you/signature/", profile.signature_agreement, name="signature_agreement"),
    path("you/tokens/", tokens.tokens, name="tokens"),
    path("you/tokens/new/", tokens.new_token, name="new_token"),
    path("you/tokens/<int:pk>/revoke/", tokens.revoke, name="revoke_token"),
    path("you/submissions/", submissions.own_submissions, name="own_submissions"),
    path("submissions/<int:pk>/", submissions.copy_of_record, name="submission"),
    path("submissions/<int:pk>/download/", submissions.download, name="submission_download"),
    path("inbox/", inbox.inbox, name="inbox"),
    path("inbox/read/", inbox.mark_all_read, name="mark_all_read"),
    path("inbox/<int:pk>/", inbox.read_notice, name="notice"),
    path("accounts/<slug:number>/people/", delegations.account_people, name="account_people"),
    path("accounts/<slug:number>/agents/new/", agents.new_delegation, name="new_delegation"),
    path(
        "accounts/<slug:number>/agents/<int:pk>/revoke/",
        agents.revoke,
        name="revoke_delegation",
    ),
    path("agents/", agents.agents, name="agents"),
    path("agents/new/", agents.new_delegation, name="delegate_for_many"),
    path("agents/<int:pk>/revoke/", agents.revoke_for_many, name="revoke_for_many"),
    path("people/", people.people, name="people"),
    path("people/invite/", people.invite_officer, name="invite_officer"),
    path("people/<int:pk>/", people.person_page, name="person"),
    path("people/<int:pk>/invite/", people.invite_again, name="invite_again"),
    path("people/<int:pk>/identity/", people.identify, name="record_identity"),
    *(
        path(f"people/<int:pk>/{step}/", people.take_measure, {"measure": measure}, name=name)
        for step, name, measure in _MEASURES
    ),
    path("people/requests/", recovery.recoveries, name="recoveries"),
    path("people/requests/<int:pk>/", recovery.review, name="recovery"),
    path("recovery/", recovery.ask, name="ask_for_recovery"),
    path("recovery/asked/", recovery.asked, name="recovery_asked"),
    path("invitations/<slug:token>/", mailed_links.invitation, name="invitation"),
    path(
        "not-me/submission/<int:pk>/<slug:seal>/",
        mailed_links.disown_a_submission,
        name="disown_submission",
    ),
    path(
        "not-me/request/<int:pk>/<slug:seal>/",
        mailed_links.disown_a_recovery,
        name="disown_recovery",
    ),
]
_FILINGS = [
    path("filings/", certificates.filings, name="filings"),
    path("filings/plant/", certifying.choose_plant, name="certificate_new"),
    path("filings/plant/<int:facility_id>/", certifying.new_certificate, name="certificate_file"),
    path("filings/general/", certifying.new_application, name="general_account_new"),
    path(
        "filings/general/<slug:number>/", certifying.new_application, name="general_account_change"
    ),
    path(
        "filings/succession/",
        certifying.choose_account,
        {"to_object": False},
        name="succession_new",
    ),
    path(
        "filings/objection/",
        certifying.choose_account,
        {"to_object": True},
        name="objection_choose",
    ),
    path("filings/objection/<slug:number>/", ownership.object_to, name="objection_new"),
    path("filings/<int:pk>/", certificates.certificate_page, name="certificate"),
    path("filings/<int:pk>/sign/", certifying.sign_as_alternate, name="certificate_sign"),
    path("filings/<int:pk>/confirm/", certificates.confirm, name="certificate_confirm"),
    path("filings/<int:pk>/return/", certificates.send_back, name="certificate_return"),
    path("filings/<int:pk>/withdraw/", certificates.withdraw, name="certificate_withdraw"),
    path("accounts/<slug:number>/owners/", ownership.revise, name="owners_revise"),
    path("accounts/<slug:number>/shares/", shares.owners_page, name="account_owners"),
    path("accounts/<slug:number>/shares/new/", shares.state, name="shares_state"),
    path("accounts/<slug:number>/shares/<int:pk>/correct/", shares.state, name="shares_correct"),
    path(
        "accounts/<slug:number>/shares/<int:pk>/withdraw/", shares.withdraw, name="shares_withdraw"
    ),
    path("accounts/<slug:number>/units/", units_tab.units_tab, name="units"),
    path("units/statements/", units.statement_list, name="unit_statements"),
    path("units/<int:pk>/applicability/", units.applicability, name="unit_applicability"),
    path("units/<int:pk>/retirement/", units.retire, name="unit_retire"),
    path("units/<int:pk>/restart/", units.resume, name="unit_resume"),
    path("permits/", permits.permit_list, name="permits"),
    path("permits/<int:pk>/", permits.permit_page, name="permit"),
    path("permits/statements/<int:pk>/", units.statement_page, name="unit_statement"),
    path("accounts/<slug:number>/permit/apply/", permits.apply, name="permit_apply"),
    path("accounts/<slug:number>/permit/issue/", permits.issue, name="permit_issue"),
    path("accounts/<slug:number>/permit/return/", permits.send_back, name="permit_return"),
    path("accounts/<slug:number>/permit/duty/", permits.duty, name="permit_duty"),
    path("accounts/<slug:number>/petition/", petitions.new_petition, name="petition_new"),
    path("petitions/", petitions.petition_list, name="petitions"),
    path("petitions/<int:pk>/", petitions.petition_page, name="petition"),
    path("appeals/new/", appeals.new_appeal, name="appeal_new"),
    path("appeals/<int:pk>/", appeals.appeal_page, name="appeal"),
]

_HOLDINGS = [
    path("accounts/", holdings.account_list, name="accounts"),
    path("accounts/<slug:number>/", holdings.overview, name="account"),
    path("desk/holdings/", grid.holdings_grid, name="holdings_grid"),
]

urlpatterns = [*_PEOPLE, *_FILINGS, *_HOLDINGS]
