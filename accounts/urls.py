from django.urls import path

from accounts.views import submissions

urlpatterns = [
    path("submissions/<int:pk>/", submissions.copy_of_record, name="submission"),
]
