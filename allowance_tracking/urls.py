from django.urls import include, path

from allowance_tracking.health import health

urlpatterns = [
    path("healthz", health, name="health"),
    path("auth/", include("allauth.urls")),
]
