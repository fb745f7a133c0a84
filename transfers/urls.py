from django.urls import path

from transfers.views import submitting

urlpatterns = [
    path("accounts/<slug:number>/transfers/new/", submitting.new_transfer, name="transfer_new"),
    path("transfers/<int:pk>/", submitting.transfer_page, name="transfer"),
]
