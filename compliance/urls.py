from django.urls import include, path

from compliance.views import (
    account_errors,
    calendars,
    closing,
    corrections,
    covering,
    deal_signing,
    determining,
    identifying,
    imported_totals,
    monitors,
    positions,
    report_uploads,
    reported_years,
    reporting,
    reports,
    results,
    set_aside,
    statements,
    transfer_upload,
    transferring,
)

_ACCOUNT, _UNIT, _QUARTER = "accounts/<slug:number>", "units/<int:pk>", "<int:year>/<int:quarter>"
_STATE = "allocations/states/<slug:state>"

urlpatterns = [
    path(f"{_STATE}/reported/", reported_years.start, name="reported_years"),
    path(f"{_STATE}/reported/units.csv", reported_years.unit_data, name="reported_years_file"),
    path(f"{_STATE}/set-aside/<int:year>/", set_aside.set_aside_page, name="set_aside"),
    path("allocations/", include("compliance.views.pool_urls")),
    path("allocations/requests/<int:pk>/", set_aside.decide, name="set_aside_decision"),
    path(f"{_ACCOUNT}/set-aside/<int:unit>/", set_aside.ask, name="set_aside_request"),
    path(f"{_ACCOUNT}/transfers/new/", transferring.new_transfer, name="transfer_new"),
    path("transfers/upload/", transfer_upload.upload_transfers, name="upload_transfers"),
    path(
        "transfers/upload/<slug:key>/",
        transfer_upload.transfers_uploaded,
        name="transfers_uploaded",
    ),
    path(f"{_ACCOUNT}/deals/new/", deal_signing.offer, name="deal_new"),
    path("deals/<int:pk>/", include("compliance.views.deal_urls")),
    path("reports/", report_uploads.reports_due, name="reports_due"),
    path("reports/upload/", report_uploads.upload_reports, name="upload_reports"),
    path("reports/received/<int:pk>/", reporting.reports_received, name="reports_received"),
    path(f"{_ACCOUNT}/reports/", reports.account_reports, name="account_reports"),
    path(f"{_ACCOUNT}/reports/{_QUARTER}/", reporting.report_quarter, name="report_quarter"),
    path(
        f"{_ACCOUNT}/reports/<int:year>/total/", imported_totals.restate_total, name="restate_total"
    ),
    path(f"{_UNIT}/reports/", reports.unit_reports, name="unit_reports"),
    path(
        f"{_UNIT}/reports/{_QUARTER}/determine/",
        determining.determine_value,
        name="determine_value",
    ),
    path("reports/<int:pk>/uphold/", determining.uphold, name="uphold_report"),
    path(f"{_UNIT}/monitor-dates/", monitors.monitor_dates, name="monitor_dates"),
    path("position/", positions.all_positions, name="positions"),
    path("position/cover/", covering.cover, name="cover_shortfalls"),
    path("position/covered/<int:pk>/", covering.covered, name="shortfalls_covered"),
    path("plan/", include("compliance.views.plan_urls")),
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
    path("calendar/new/", calendars.new_address, name="calendar_new"),
    path("calendar/revoke/", calendars.revoke_address, name="calendar_revoke"),
    path("calendar/<slug:secret>.ics", calendars.calendar_feed, name="calendar_feed"),
    path("year-end/", results.year_end, name="year_end"),
    path("year-end/<int:year>/", closing.readiness, name="year_readiness"),
    path("year-end/<int:year>/dry-run/", closing.dry_run_page, name="year_dry_run"),
    path("year-end/<int:year>/results/", results.year_results, name="year_results"),
    path("year-end/corrections/", corrections.corrections, name="corrections"),
    path("year-end/<int:year>/correct/<slug:number>/", corrections.correct, name="correct_year"),
    path("year-end/corrections/move/", account_errors.move, name="correct_account"),
    path("year-end/corrections/reverse/", account_errors.reverse_one, name="reverse_transfer"),
    path("account-corrections/<int:pk>/", account_errors.record, name="account_correction"),
    path(f"{_ACCOUNT}/compliance/", statements.years, name="account_compliance"),
    path(
        f"{_ACCOUNT}/compliance/<int:year>/",
        statements.statement,
        name="compliance_statement",
    ),
    path(
        f"{_ACCOUNT}/compliance/<int:year>.csv",
        statements.download,
        name="compliance_statement_csv",
    ),
]
