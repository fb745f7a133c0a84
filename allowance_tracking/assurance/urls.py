from django.urls import path

from allowance_tracking.assurance.views import determining, results

urlpatterns = [
    path("public/assurance/", results.states, name="assurance"),
    path("public/assurance/<int:year>/<slug:state>/", results.state_page, name="assurance_state"),
    path("assurance/<int:year>/", determining.year_page, name="assurance_year"),
    path("assurance/<int:year>/plants/", determining.attribute, name="assurance_attribute"),
    path("assurance/<int:year>/notice/", determining.notice, name="assurance_notice"),
    path("assurance/<int:year>/final/", determining.finalize, name="assurance_finalize"),
    path("assurance/<int:year>/deduction/", determining.deduct, name="assurance_deduct"),
]
