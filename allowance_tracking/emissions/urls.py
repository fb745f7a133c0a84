from django.urls import path

from allowance_tracking.emissions.views import acts, lists, monitors, results, uploading

_ACCOUNT, _QUARTER = "accounts/<slug:number>/hours", "<int:year>/<int:quarter>"
_PLANT = "accounts/<slug:number>/monitoring"
_RESULT = "hours/<int:pk>"
_LOCATION = f"{_RESULT}/locations/<int:position>"

urlpatterns = [
    path("monitors/", monitors.monitors, name="monitors"),
    path(f"{_PLANT}/", monitors.monitoring_tab, name="monitoring"),
    path(f"{_PLANT}/systems/<str:key>/", monitors.system_page, name="monitoring_system"),
    path("hours/", lists.waiting_hours, name="waiting_hours"),
    path(f"{_ACCOUNT}/", lists.account_hours, name="account_hours"),
    path(f"{_ACCOUNT}/{_QUARTER}/", lists.quarter_hours, name="quarter_hours"),
    path(f"{_ACCOUNT}/{_QUARTER}/upload/", uploading.upload, name="upload_hours"),
    path(f"{_RESULT}/", results.result_page, name="hours_result"),
    path(f"{_RESULT}/compute/", acts.compute, name="compute_hours"),
    path(f"{_RESULT}/discard/", acts.discard, name="discard_hours"),
    path(f"{_RESULT}/certify/", acts.certify, name="certify_hours"),
    path(f"{_RESULT}/files/<str:name>", results.download, name="hours_file"),
    path(f"{_RESULT}/fuel/<slug:name>/", results.fuel_page, name="hours_fuel"),
    path(f"{_LOCATION}/<slug:slug>/", results.topic_page, name="hours_topic"),
    path(f"{_LOCATION}/days/<slug:day>/", results.day_page, name="hours_day"),
    path(f"{_LOCATION}/days/<slug:day>/<int:hour>/", results.hour_page, name="hours_hour"),
]
