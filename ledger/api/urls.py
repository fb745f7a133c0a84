from django.urls import path

from ledger.api import accounts

urlpatterns = [
    path("accounts/", accounts.Accounts.as_view(), name="api_accounts"),
    path("accounts/<slug:number>/", accounts.OneAccount.as_view(), name="api_account"),
    path("accounts/<slug:number>/movements/", accounts.Movements.as_view(), name="api_movements"),
]
