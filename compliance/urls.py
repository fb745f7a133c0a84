from django.urls import include, path

urlpatterns = [
    path("", include("compliance.views.report_urls")),
    path("", include("compliance.views.year_end_urls")),
]
