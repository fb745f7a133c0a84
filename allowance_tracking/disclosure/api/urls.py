from django.urls import path

from allowance_tracking.disclosure.api import prices, views

urlpatterns = [
    path("accounts/<slug:number>/holdings/", views.Holdings.as_view(), name="api_holdings"),
    path("directory/", views.Directory.as_view(), name="api_directory"),
    path("prices/", prices.Prices.as_view(), name="api_prices"),
    path("journal/", views.Journal.as_view(), name="api_journal"),
]
