from django.urls import path

from allowance_tracking.importing import views

urlpatterns = [
    path("", views.imports, name="imports"),
    path("<int:pk>/", views.review, name="import"),
    path("<int:pk>/again/", views.try_again, name="try_import_again"),
    path("<int:pk>/discard/", views.discard, name="discard_import"),
    path("<int:pk>/reconciliation.csv", views.reconciliation, name="import_reconciliation"),
    path("<int:pk>/files/<int:file>/", views.original, name="import_file"),
]
