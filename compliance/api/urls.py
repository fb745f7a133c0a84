from django.urls import path

from compliance.api import allocations, deals, deductions, positions, proposals, reports, transfers

_ACCOUNT = "accounts/<slug:number>"

urlpatterns = [
    path("transfers/", transfers.Transfers.as_view(), name="api_transfers"),
    path("transfers/batch/", transfers.Batch.as_view(), name="api_batch"),
    path("transfers/preview/", proposals.OrderPreview.as_view(), name="api_preview"),
    path("proposals/", proposals.Proposals.as_view(), name="api_proposals"),
    path("deals/", deals.Deals.as_view(), name="api_deals"),
    path("deals/<int:id>/accept/", deals.Accepting.as_view(), name="api_deal_accept"),
    path("deals/<int:id>/approve/", deals.Approving.as_view(), name="api_deal_approve"),
    path(
        "deals/<int:id>/confirm-payment/",
        deals.ConfirmingPayment.as_view(),
        name="api_deal_payment",
    ),
    path(f"{_ACCOUNT}/set-aside/", allocations.SetAsideEligibility.as_view(), name="api_set_aside"),
    path(
        f"{_ACCOUNT}/set-aside/requests/",
        allocations.SetAsideRequests.as_view(),
        name="api_set_aside_requests",
    ),
    path("reports/", reports.Reports.as_view(), name="api_reports"),
    path("reports/preview/", reports.ReportsPreview.as_view(), name="api_reports_preview"),
    path("reports/due/", reports.DueReports.as_view(), name="api_reports_due"),
    path(f"{_ACCOUNT}/monitor-dates/", reports.MonitorDates.as_view(), name="api_monitor_dates"),
    path("positions/", positions.Positions.as_view(), name="api_positions"),
    path("positions/cover/", positions.Covering.as_view(), name="api_cover"),
    path("calendar/", positions.Calendar.as_view(), name="api_calendar"),
    path(
        f"{_ACCOUNT}/identified-serials/<int:year>/",
        deductions.SerialsToDeduct.as_view(),
        name="api_identified_serials",
    ),
    path(f"{_ACCOUNT}/deductions/", deductions.Deductions.as_view(), name="api_deductions"),
    path(f"{_ACCOUNT}/compliance/", deductions.Outcomes.as_view(), name="api_outcomes"),
    path(
        f"{_ACCOUNT}/compliance/<int:year>/", deductions.Statement.as_view(), name="api_statement"
    ),
]
