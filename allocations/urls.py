from django.urls import URLPattern, URLResolver, include, path

from allocations.views import (
    account,
    administrator,
    drafts,
    entering,
    states,
    submitting,
    uploads,
)

_of_a_state = [
    path("", states.state_page, name="state_allocations"),
    path("upload/", uploads.new_upload, name="allocation_upload_new"),
    path("submit/", submitting.submit, name="drafts_submit"),
    path("plan/", entering.state_plan, name="state_plan"),
]
_of_a_draft = [
    path("", drafts.draft_page, name="draft"),
    path("workbook/", drafts.workbook, name="draft_workbook"),
    path("vary/", drafts.vary, name="draft_vary"),
    path("discard/", drafts.discard, name="draft_discard"),
    path("return/", administrator.return_to_state, name="draft_return"),
]
_allocations: list[URLPattern | URLResolver] = [
    path("", administrator.overview, name="allocations"),
    path("upload/", uploads.new_upload, name="table_upload"),
    path("elsewhere/", entering.elsewhere, name="pools_elsewhere"),
    path("record/", administrator.record, name="drafts_record"),
    path("states/<slug:state>/", include(_of_a_state)),
    path("drafts/<int:pk>/", include(_of_a_draft)),
    path("units/<int:pk>/", drafts.line_page, name="draft_line"),
    path("uploads/<int:pk>/", uploads.upload_page, name="allocation_upload"),
    path("files/<int:pk>/", uploads.uploaded_file, name="allocation_file"),
]

urlpatterns = [
    path("allocations/", include(_allocations)),
    path("accounts/<slug:number>/allocations/", account.tab, name="account_allocations"),
]
