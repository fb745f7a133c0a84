from django.urls import include, path

from allowance_tracking.health import health
from allowance_tracking.views import home

urlpatterns = [
    path("healthz", health, name="health"),
    path("auth/", include("accounts.sign_in.urls")),
    path("", home.home, name="home"),
    path("", include("accounts.urls")),
    path("", include("ledger.urls")),
    path("", include("allocations.urls")),
    path("", include("transfers.urls")),
    path("", include("compliance.urls")),
]
