from django.urls import path

from allowance_tracking.certification.api import plan_drafts, views

_PLANT = "accounts/<slug:number>"

urlpatterns = [
    path(f"{_PLANT}/monitoring-plans/", views.Plans.as_view(), name="api_monitoring_plans"),
    path(
        f"{_PLANT}/monitoring-plans/draft/", plan_drafts.PlanDrafts.as_view(), name="api_plan_draft"
    ),
    path(f"{_PLANT}/monitor-tests/", views.MonitorTests.as_view(), name="api_monitor_tests"),
    path(f"{_PLANT}/monitors/", views.MonitoringSystems.as_view(), name="api_monitors"),
]
