from django.urls import path

from compliance.views import account_errors, closing, corrections, results, statements

urlpatterns = [
    path("year-end/", results.year_end, name="year_end"),
    path("year-end/<int:year>/", closing.readiness, name="year_readiness"),
    path("year-end/<int:year>/dry-run/", closing.dry_run_page, name="year_dry_run"),
    path("year-end/<int:year>/results/", results.year_results, name="year_results"),
    path("year-end/corrections/", corrections.corrections, name="corrections"),
    path("year-end/<int:year>/correct/<slug:number>/", corrections.correct, name="correct_year"),
    path("year-end/corrections/move/", account_errors.move, name="correct_account"),
    path("year-end/corrections/reverse/", account_errors.reverse_one, name="reverse_transfer"),
    path("account-corrections/<int:pk>/", account_errors.record, name="account_correction"),
    path("accounts/<slug:number>/compliance/", statements.years, name="account_compliance"),
    path(
        "accounts/<slug:number>/compliance/<int:year>/",
        statements.statement,
        name="compliance_statement",
    ),
    path(
        "accounts/<slug:number>/compliance/<int:year>.csv",
        statements.download,
        name="compliance_statement_csv",
    ),
]
