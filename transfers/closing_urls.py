from django.urls import path

from transfers.views import closing

urlpatterns = [
    path("filings/idle/", closing.idle_list, name="idle_accounts"),
    path("accounts/<slug:number>/closing/", closing.closing_page, name="closing"),
    path(
        "accounts/<slug:number>/closing/request/", closing.request_to_close, name="closing_request"
    ),
    path("accounts/<slug:number>/closing/notice/", closing.give_notice, name="closing_notice"),
    path("accounts/<slug:number>/closing/cause/", closing.good_cause, name="good_cause"),
    path("accounts/<slug:number>/closing/ruling/", closing.rule, name="good_cause_ruling"),
]
