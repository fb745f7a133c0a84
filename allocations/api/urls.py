from django.urls import path

from allocations.api import views

_ACCOUNT = "accounts/<slug:number>"

urlpatterns = [
    path(f"{_ACCOUNT}/allocations/", views.Allocations.as_view(), name="api_allocations"),
    path(f"{_ACCOUNT}/set-aside/", views.SetAsideEligibility.as_view(), name="api_set_aside"),
    path(
        f"{_ACCOUNT}/set-aside/requests/",
        views.SetAsideRequests.as_view(),
        name="api_set_aside_requests",
    ),
]
