from django.urls import path

from compliance.views import deal_page, deal_refusing, deal_signing

urlpatterns = [
    path("", deal_page.deal_page, name="deal"),
    path("accept/", deal_signing.accept, name="deal_accept"),
    path("approve/<slug:number>/", deal_signing.approve, name="deal_approve"),
    path("payment/", deal_signing.payment, name="deal_payment"),
    path("decline/", deal_refusing.decline, name="deal_decline"),
    path("withdraw/", deal_refusing.withdraw, name="deal_withdraw"),
    path("cancel/", deal_refusing.cancel, name="deal_cancel"),
    path("keep/", deal_refusing.keep, name="deal_keep"),
]
