from django.urls import path

from allowance_tracking.webhooks import views

urlpatterns = [
    path("", views.webhook_list, name="webhooks"),
    path("new/", views.new_webhook, name="new_webhook"),
    path("<int:pk>/", views.webhook_page, name="webhook"),
    path("<int:pk>/change/", views.change, name="change_webhook"),
    path("<int:pk>/secret/", views.new_secret, name="new_webhook_secret"),
    path("<int:pk>/ping/", views.ping, name="ping_webhook"),
    path("<int:pk>/enable/", views.enable, name="enable_webhook"),
    path("<int:pk>/remove/", views.remove, name="remove_webhook"),
    path("<int:pk>/deliveries/<int:delivery_id>/", views.delivery_page, name="webhook_delivery"),
]
