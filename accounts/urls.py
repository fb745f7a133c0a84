from django.urls import include, path

from accounts.views import submissions

urlpatterns = [
    path("", include("accounts.people_urls")),
    path("submissions/<int:pk>/", submissions.copy_of_record, name="submission"),
]
