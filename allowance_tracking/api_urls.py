from django.urls import include, path, re_path

from api.views import NoSuchCall

urlpatterns = [
    path("v1/", include("transfers.api.urls")),
    path("v1/", include("public.api.urls")),
    re_path("", NoSuchCall.as_view(), name="api_no_such_call"),
]
