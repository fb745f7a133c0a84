from django.urls import path

from allowance_tracking.assurance.api import views

urlpatterns = [path("assurance/", views.Results.as_view(), name="api_assurance")]
