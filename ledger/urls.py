from django.urls import path

from ledger.views import history, holdings

urlpatterns = [
    path("accounts/", holdings.account_list, name="accounts"),
    path("accounts/<slug:number>/", holdings.overview, name="account"),
    path("accounts/<slug:number>/history/", history.history, name="account_history"),
    path("accounts/<slug:number>/statement/", history.statement, name="account_statement"),
]
