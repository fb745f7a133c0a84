from django.urls import path

from allowance_tracking.certification.views import (
    applications,
    decisions,
    notices,
    plans,
    results,
)

_PLANT = "accounts/<slug:number>/monitoring"
_SYSTEM = f"{_PLANT}/systems/<str:key>"
_APPLICATION = "monitors/applications/<int:pk>"

urlpatterns = [
    path(f"{_PLANT}/plan/", plans.submit_plan, name="monitoring_plan_submit"),
    path("monitors/plans/<int:pk>/", plans.plan_page, name="monitoring_plan"),
    path("monitors/plans/<int:pk>/file/", plans.plan_file, name="monitoring_plan_file"),
    path(f"{_PLANT}/notice/", notices.new_notice, name="test_notice"),
    path("monitors/notices/<int:pk>/change/", notices.change_notice, name="test_notice_change"),
    path(f"{_PLANT}/tests/", results.list_tests, name="monitor_tests"),
    path(f"{_PLANT}/tests/new/", results.submit_results, name="monitor_tests_submit"),
    path("monitors/tests/<int:pk>/", results.one_test, name="monitor_test"),
    path("monitors/tests/<int:pk>/file/", results.results_file, name="monitor_test_file"),
    path(f"{_PLANT}/apply/", applications.apply, name="certification_apply"),
    path(f"{_SYSTEM}/recertify/", applications.recertify, name="recertification_apply"),
    path(f"{_SYSTEM}/notices/<slug:kind>/", decisions.on_system, name="monitoring_system_decide"),
    path(f"{_APPLICATION}/", applications.application_page, name="certification_application"),
    path(f"{_APPLICATION}/<slug:kind>/", decisions.on_application, name="certification_decide"),
    path("monitors/decisions/<int:pk>/answer/", applications.answer, name="certification_answer"),
]
