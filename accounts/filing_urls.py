from django.urls import path

from accounts.views import certificates, certifying, ownership, permits, petitions, units

urlpatterns = [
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
    path("accounts/<slug:number>/units/", units.units_tab, name="units"),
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
    path("appeals/new/", petitions.new_appeal, name="appeal_new"),
    path("appeals/<int:pk>/", petitions.appeal_page, name="appeal"),
]
