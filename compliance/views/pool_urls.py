"""The addresses of the pools that the registry works out. Each is named after its `Pool`."""

from django.urls import path

from compliance.views import pools

_YEAR = "states/<slug:state>/record/<int:year>"

urlpatterns = [
    path(f"{_YEAR}/table/", pools.table, name="record_main"),
    path(f"{_YEAR}/set-aside/", pools.set_aside, name="record_set_aside"),
    path(f"{_YEAR}/supplemental/", pools.supplemental, name="record_supplemental"),
]
