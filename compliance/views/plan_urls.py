from django.urls import path

from compliance.views import plan, plan_forms

urlpatterns = [
    path("", plan.plan_ahead, name="plan_ahead"),
    path("<int:year>/", plan.plan_year, name="plan_year"),
    path("plan.xlsx", plan.download, name="plan_download"),
    path("forecasts/", plan_forms.forecasts, name="plan_forecasts"),
    path("forecasts/upload/", plan_forms.upload, name="plan_upload"),
    path("allocations/", plan_forms.allocations, name="plan_allocations"),
    path("assumptions/", plan_forms.settings, name="plan_settings"),
    path("clear/", plan_forms.clear, name="plan_clear"),
]
