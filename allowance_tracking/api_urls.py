from django.urls import include, path, re_path

from hgats.api.reference import Schema, reference
from hgats.api.views import NoSuchCall

urlpatterns = [
    path("v1/", include("compliance.api.urls")),  # First, for the speed of a transfer.
    path("v1/schema/", Schema.as_view(), name="api_schema"),
    path("v1/docs/", reference, name="api_reference"),
    path("v1/", include("accounts.api.urls")),
    path("v1/", include("allocations.api.urls")),
    path("v1/", include("transfers.api.urls")),
    path("v1/", include("allowance_tracking.certification.api.urls")),
    path("v1/", include("allowance_tracking.emissions.api.urls")),
    path("v1/", include("allowance_tracking.disclosure.api.urls")),
    path("v1/", include("allowance_tracking.assurance.api.urls")),
    path("v1/", include("allowance_tracking.webhooks.api.urls")),
    re_path("", NoSuchCall.as_view(), name="api_no_such_call"),
]
