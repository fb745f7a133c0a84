from django.urls import path

from allowance_tracking.owners import views

urlpatterns = [
    path("", views.statement_list, name="owner_statements"),
    path("<slug:slug>/", views.statement_page, name="owner_statement"),
]
