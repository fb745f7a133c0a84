from django.urls import path

from accounts.views import certificates, certifying, ownership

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
]
