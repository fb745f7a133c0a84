from django.urls import path

from ledger.views import holdings

urlpatterns = [
    path("accounts/<slug:number>/", holdings.overview, name="account"),
]
