from django.urls import path

from accounts.views import (
    delegations,
    inbox,
    mailed_links,
    people,
    profile,
    recovery,
    submissions,
    tokens,
)

_MEASURES = [
    ("end-office", "end_office", people.END_OFFICE),
    ("suspend", "suspend_person", people.SUSPEND),
    ("reinstate", "reinstate_person", people.REINSTATE),
    ("unlock", "unlock_person", people.UNLOCK),
]

urlpatterns = [
    path("you/", profile.profile, name="profile"),
    path("you/signature/", profile.signature_agreement, name="signature_agreement"),
    path("you/tokens/", tokens.tokens, name="tokens"),
    path("you/tokens/new/", tokens.new_token, name="new_token"),
    path("you/tokens/<int:pk>/revoke/", tokens.revoke, name="revoke_token"),
    path("you/submissions/", submissions.own_submissions, name="own_submissions"),
    path("submissions/<int:pk>/download/", submissions.download, name="submission_download"),
    path("inbox/", inbox.inbox, name="inbox"),
    path("inbox/read/", inbox.mark_all_read, name="mark_all_read"),
    path("inbox/<int:pk>/", inbox.read_notice, name="notice"),
    path("accounts/<slug:number>/people/", delegations.account_people, name="account_people"),
    path("accounts/<slug:number>/agents/new/", delegations.new_delegation, name="new_delegation"),
    path(
        "accounts/<slug:number>/agents/<int:pk>/revoke/",
        delegations.revoke,
        name="revoke_delegation",
    ),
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
