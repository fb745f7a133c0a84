"""The routes of reports and positions."""

from django.urls import path

from compliance.views import (
    calendars,
    covering,
    determining,
    identifying,
    monitors,
    positions,
    report_uploads,
    reporting,
    reports,
)

_ACCOUNT, _UNIT, _QUARTER = "accounts/<slug:number>", "units/<int:pk>", "<int:year>/<int:quarter>"

urlpatterns = [
    path("reports/", report_uploads.reports_due, name="reports_due"),
    path("reports/upload/", report_uploads.upload_reports, name="upload_reports"),
    path("reports/template/", report_uploads.report_template, name="report_template"),
    path("reports/received/<int:pk>/", reporting.reports_received, name="reports_received"),
    path(f"{_ACCOUNT}/reports/", reports.account_reports, name="account_reports"),
    path(f"{_ACCOUNT}/reports/{_QUARTER}/", reporting.report_quarter, name="report_quarter"),
    path(f"{_UNIT}/reports/", reports.unit_reports, name="unit_reports"),
    path(
        f"{_UNIT}/reports/{_QUARTER}/determine/",
        determining.determine_value,
        name="determine_value",
    ),
    path(f"{_UNIT}/monitor-dates/", monitors.monitor_dates, name="monitor_dates"),
    path("position/", positions.all_positions, name="positions"),
    path("position/cover/", covering.cover, name="cover_shortfalls"),
    path("position/covered/<int:pk>/", covering.covered, name="shortfalls_covered"),
    path(f"{_ACCOUNT}/position/", positions.account_position, name="account_position"),
    path(
        f"{_ACCOUNT}/position/<int:year>/serials/",
        identifying.deduction_preview,
        name="deduction_preview",
    ),
    path(
        f"{_ACCOUNT}/position/<int:year>/identify/", identifying.identify, name="identify_serials"
    ),
    path("calendar/", calendars.calendar, name="calendar"),
    path("calendar/<slug:secret>.ics", calendars.calendar_feed, name="calendar_feed"),
]
