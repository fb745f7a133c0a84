from django.urls import include, path

from allowance_tracking.views import health, home, jobs, outages, sandbox, search, verification

handler400, handler500 = outages.bad_request, outages.server_error

urlpatterns = [
    path("healthz", health.health, name="health"),
    path("metrics", health.metrics, name="metrics"),
    path("api/", include("allowance_tracking.api_urls")),
    path("auth/", include("accounts.sign_in.urls")),
    path("", home.home, name="home"),
    path("search/", search.search, name="search"),
    path("jobs/", jobs.job_list, name="jobs"),
    path("jobs/<int:pk>/", jobs.job_page, name="job"),
    path("jobs/passed-over/", jobs.passed_over, name="passed_over"),
    path("jobs/mail/retry/", jobs.retry_mail, name="retry_mail"),
    path("jobs/mail/dismiss/<int:through>/", jobs.dismiss_mail, name="dismiss_mail"),
    path("jobs/verification/", verification.verification, name="verification"),
    path("sandbox/clock/", sandbox.clock_page, name="clock"),
    path("sandbox/hours.csv", sandbox.hours_file, name="demo_hours"),
    path("sandbox/roles/", sandbox.demo_roles, name="demo"),
    path("sandbox/roles/<slug:role>/", sandbox.sign_in_as, name="demo_sign_in"),
    path("", include("accounts.urls")),
    path("you/webhooks/", include("allowance_tracking.webhooks.urls")),
    path("imports/", include("allowance_tracking.importing.urls")),
    path("owners/", include("allowance_tracking.owners.urls")),
    path("public/", include("allowance_tracking.disclosure.urls")),
    path("", include("allocations.urls")),
    path("", include("transfers.urls")),
    path("", include("compliance.urls")),
    path("", include("allowance_tracking.certification.urls")),
    path("", include("allowance_tracking.emissions.urls")),
    path("", include("allowance_tracking.assessments.urls")),
    path("", include("allowance_tracking.assurance.urls")),
]
