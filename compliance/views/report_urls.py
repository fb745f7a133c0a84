"""The routes of reports and positions."""

from django.urls import path

from compliance.views import determining, reports

urlpatterns = [
    path("accounts/<slug:number>/reports/", reports.account_reports, name="account_reports"),
    path("units/<int:pk>/reports/", reports.unit_reports, name="unit_reports"),
    path(
        "units/<int:pk>/reports/<int:year>/<int:quarter>/determine/",
        determining.determine_value,
        name="determine_value",
    ),
]
